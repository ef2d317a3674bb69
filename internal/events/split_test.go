package events

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func ids(prefix string, n int) []string {
	list := make([]string, n)
	for i := range list {
		list[i] = fmt.Sprintf("%s:%05d", prefix, i)
	}
	return list
}

func pairs(events ...Event) map[[2]string]int {
	counts := map[[2]string]int{}
	for _, e := range events {
		users := e.Users
		if e.Op == Invalidate {
			users = []string{""}
		}
		for _, user := range users {
			for _, object := range e.Objects {
				counts[[2]string{user, object}]++
			}
		}
	}
	return counts
}

func TestSplitKeepsEachPairOnceAndFits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		list := rapid.SliceOfN(rapid.StringN(1, 40, -1), 1, 30)
		e := Event{Op: Invalidate, Type: "document", Relation: "can_view", Objects: list.Draw(t, "objects")}
		if rapid.Bool().Draw(t, "has users") {
			e.Op, e.Users = Revoke, list.Draw(t, "users")
		}
		limit := rapid.IntRange(0, 1500).Draw(t, "limit")

		parts := Split(e, limit)

		require.Equal(t, pairs(e), pairs(parts...))
		for _, part := range parts {
			if part.Seq = math.MaxInt64; len(part.Users) > 1 || len(part.Objects) > 1 {
				require.LessOrEqual(t, len(part.body()), limit)
			}
		}
	})
}

func TestSplitSendsFewMessages(t *testing.T) {
	organisation := Event{Op: Grant, Users: ids("user", 10_000), Objects: ids("document", 1)}
	assert.Len(t, Split(organisation, 1<<20), 1)
	assert.Len(t, Split(organisation, 64<<10), 2)
	assert.Len(t, Split(Event{Op: Grant, Users: ids("user", 1), Objects: ids("document", 100_000)}, 1<<20), 2)
	assert.Len(t, Split(Event{Op: Reset, Reason: "rebuild"}, 1), 1)
}

func TestBodiesAndSubjects(t *testing.T) {
	for _, c := range []struct {
		event         Event
		subject, body string
	}{
		{
			Event{Seq: 7, Op: Grant, Type: "document", Relation: "can_view", Users: []string{"user:anne"}, Objects: []string{"document:a"}},
			"fgaindex.S.access.document.can_view",
			`{"seq":7,"op":"grant","type":"document","relation":"can_view","users":["user:anne"],"objects":["document:a"]}`,
		},
		{
			Event{Seq: 8, Op: Invalidate, Type: "acme.Doc-é", Relation: "a>b*%2E", Objects: []string{"acme.Doc-é:a"}},
			"fgaindex.S.access.acme%2EDoc-%C3%A9.a%3Eb%2A%252E",
			`{"seq":8,"op":"invalidate","type":"acme.Doc-é","relation":"a>b*%2E","objects":["acme.Doc-é:a"]}`,
		},
		{Event{Seq: 9, Op: Reset, Reason: "rebuild"}, "fgaindex.S.reset", `{"seq":9,"op":"reset","reason":"rebuild"}`},
	} {
		assert.Equal(t, c.subject, c.event.Subject("S"))
		assert.JSONEq(t, c.body, string(c.event.body()))
	}
}

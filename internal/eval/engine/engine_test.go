package engine_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/openfga/language/pkg/go/transformer"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Package index holds the engine to an oracle on random models. These are the cases that chance does not reach.

var now = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

func newEngine(t *testing.T, relations string) *engine.Engine {
	json, err := transformer.TransformDSLToJSON("model\n  schema 1.1\ntype user\ntype n\n  relations" + relations +
		"\ncondition later(now: timestamp, start: timestamp) { now >= start }")
	require.NoError(t, err)
	m, err := model.Parse(json)
	require.NoError(t, err)
	return engine.New(m.Compile("user", model.Clock{Param: "now", Tick: time.Second}), now)
}

func from(start time.Time, key string) tuple.Tuple {
	return tuple.Tuple{Key: tuple.ParseKey(key), Condition: "later", Context: fmt.Sprintf(`{"start":%q}`, start.Format(time.RFC3339))}
}

// While y is taken for ringed, anne is possible there. If that got into the ring of x, it would circle for ever.
func TestACycleThatAConditionCutsIsSolved(t *testing.T) {
	e := newEngine(t, `
    define b: [user]
    define none: [user]
    define c: [n#z]
    define z: [user, n#x with later]
    define y: [user, n#x with later] but not (b but not (c and none))
    define x: [user, n#x, n#y]`)
	x := e.Relation("n", "x")
	for _, key := range []string{"n:1#x@n:3#x", "n:2#x@n:1#x", "n:3#x@n:2#x", "n:1#x@n:y#y", "n:y#y@user:anne", "n:y#b@user:anne", "n:y#c@n:z#z"} {
		e.Load(tuple.Tuple{Key: tuple.ParseKey(key)})
	}
	e.Load(from(now.Add(time.Hour), "n:y#y@n:3#x"))
	e.Load(from(now.Add(time.Hour), "n:z#z@n:3#x"))
	e.Build()
	require.Equal(t, engine.Value{}, x.Value(x.Objects().ID("1")))
}

func TestTimedGrantsAreNoWorkUntilTheyAreDue(t *testing.T) {
	const grants = 100_000
	e := newEngine(t, "\n    define viewer: [user with later]")
	viewer := e.Relation("n", "viewer")
	for i := range grants {
		e.Load(from(now.Add(time.Duration(1+i%1000)*time.Hour), fmt.Sprintf("n:%d#viewer@user:anne", i)))
	}
	e.Build()
	require.WithinDuration(t, now.Add(time.Hour), e.NextDue(), time.Millisecond)

	viewer.Reached = map[uint32]bool{}
	e.Apply(nil, now.Add(59*time.Minute))
	require.Empty(t, viewer.Reached)
	e.Apply(nil, now.Add(61*time.Minute))
	require.Len(t, viewer.Reached, grants/1000)
	require.Len(t, viewer.TakeChanges(), grants/1000)
	require.Equal(t, grants-grants/1000, e.Conditional())
}

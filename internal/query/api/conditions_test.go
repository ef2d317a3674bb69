package api_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

const conditionalModel = `model
  schema 1.1
type user
type document
  relations
    define staff: [user]
    define owner: [user with level]
    define can_view: [user, user with level, user with until]
    define can_sign: can_view and staff
condition level(level: int, least: int) { level >= least }
condition until(now: timestamp, end: timestamp) { now < end }
`

func conditional(key, condition, context string) tuple.Tuple {
	return tuple.Tuple{Key: tuple.ParseKey(key), Condition: condition, Context: context}
}

func TestAnEndUserCannotSearchWhatTheyMayNotSee(t *testing.T) {
	t.Parallel()
	r, i := newRig(t, testenv.NewStore(t, conditionalModel)), newIssuer(t)
	r.exec(`CREATE TABLE documents AS SELECT 1 AS id, 'Merger' AS title`)
	require.NoError(t, r.store.Write(t.Context(), conditional("document:1#can_view@user:anne", "level", `{"least":1}`)))
	r.index("--index=document#can_view")
	anne := r.serve(`listings: {documents: {type: document, table: documents, search: [title], fields: {title: can_view}}}`, i.flags()...).as(i.token(nil))
	hit, miss := anne.get("/v1/documents?q=Merg"), anne.get("/v1/documents?q=Mars")
	assert.Empty(t, hit.Items)
	assert.Equal(t, []any{hit.Complete, hit.Missing}, []any{miss.Complete, miss.Missing})

	const key = "document:1#can_view@user:anne"
	for path, body := range map[string]string{
		listObjects: objectsOf("user:anne"), "/stores/{store}/streamed-list-objects": objectsOf("user:anne"), check: checkOf(key),
		batchCheck: batchOf("null", key), searchResource: searchOf("anne", "can_view", "null"),
	} {
		assert.Contains(t, anne.as("first-key").try(path, body).Body, key, "OpenFGA's error names the tuple")
		refusal := anne.try(path, body).Body
		assert.NotContains(t, refusal, "document:1", path)
		assert.Contains(t, refusal, "missing context parameters '[level]'", path)
	}
}

func TestConditionalCandidatesFillThePage(t *testing.T) {
	t.Parallel()
	eachLayout(t, func(t *testing.T, layout string) {
		r := newRig(t, testenv.NewStore(t, conditionalModel))
		r.exec(`CREATE TABLE documents AS SELECT id, 'note' AS note FROM generate_series(0, 1199) id; ALTER TABLE documents ADD PRIMARY KEY (id)`)
		var tuples []tuple.Tuple // anne sees every tenth for certain, and the others from the level of their last digit
		for id := range 60 {
			grant := conditional(fmt.Sprintf("document:%d#can_view@user:anne", id), "level", fmt.Sprintf(`{"least":%d}`, id%10))
			if id%10 == 0 {
				grant = tuple.Tuple{Key: grant.Key}
			}
			tuples = append(tuples, grant)
		}
		for id := range 1200 {
			tuples = append(tuples, conditional(fmt.Sprintf("document:%d#can_view@user:many", id), "level", fmt.Sprintf(`{"least":%d}`, 1200-id)))
		}
		require.NoError(t, r.store.BulkLoad(t.Context(), slices.Values(append(tuples,
			conditional("document:10#owner@user:anne", "level", `{"least":1}`),
			conditional("document:1#can_view@user:bob", "until", `{"end":"2100-01-01T00:00:00Z"}`),
			conditional("document:2#can_view@user:bob", "until", `{"end":"2001-01-01T00:00:00Z"}`)))))
		r.index("--index=document#can_view,document#owner,document#can_sign", "--clock-param=now", layout)
		c := r.serve(`listings: {documents: {type: document, table: documents, search: [note], fields: {note: owner}}}`, "--list-deadline=1m")
		const anne = "/v1/documents?user=user:anne&limit=4&count=true"
		levelOne := "&context=" + url.QueryEscape(`{"level": 1}`)

		for source, suffix := range map[string]string{"index": "", "openfga": higher} {
			all := c.all(anne + levelOne + suffix)
			assert.Equal(t, []string{"0", "1", "10", "11", "20", "21", "30", "31", "40", "41", "50", "51"}, all.ids())
			assert.Equal(t, source, all.Source)
			assert.Equal(t, 12, all.Total)
			assert.True(t, all.Complete)
			assert.Equal(t, "note", all.Items[2]["note"])
			assert.NotContains(t, all.Items[3], "note")
			assert.Equal(t, []string{"10"}, c.get(anne+levelOne+suffix+"&q=note").ids())

			blind := c.get(anne + suffix)
			assert.Equal(t, []string{"0", "10", "20", "30"}, blind.ids())
			assert.NotContains(t, blind.Items[1], "note")
			assert.False(t, blind.Complete)
			assert.Equal(t, []string{"level"}, blind.Missing)

			assert.Equal(t, []string{"1"}, c.get("/v1/documents?user=user:bob"+suffix).ids())
		}
		refusal := c.try(listObjects, objectsOf("user:anne"))
		assert.Equal(t, http.StatusBadRequest, refusal.Status)
		assert.Contains(t, refusal.Message, "missing context parameters")

		many := c.get("/v1/documents?user=user:many" + levelOne)
		assert.Equal(t, []string{"1199"}, many.ids())
		assert.Equal(t, "candidates", many.Reason)

		at := func(when time.Time) answer {
			return c.post("/v1/documents/query", fmt.Sprintf(`{"user": "user:bob", "context": {"now": %q}}`, when.Format(time.RFC3339)))
		}
		past := at(time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC))
		assert.Equal(t, []string{"1", "2"}, past.ids())
		assert.Equal(t, "clock", past.Reason)

		undecided := c.get("/v1/documents/3/why?user=user:anne")
		assert.False(t, undecided.Allowed)
		require.Len(t, undecided.Conditional, 1)
		assert.Equal(t, "level", undecided.Conditional[0].Condition.Name)
		assert.True(t, c.get("/v1/documents/1/why?user=user:anne"+levelOne).Allowed)
		lapsed := c.get("/v1/documents/2/why?user=user:bob")
		require.Len(t, lapsed.BlockedBy, 1)
		assert.Equal(t, "false", lapsed.BlockedBy[0].Condition.Result)
		assert.Equal(t, []string{"document:0#staff"}, c.get("/v1/documents/0/why?user=user:anne&relation=can_sign").Lacks)
		assert.Equal(t, []any{"user:anne", "user:bob"}, c.all("/v1/documents/1/users?limit=1"+levelOne).Users)
	})
}

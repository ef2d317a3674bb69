package examplesearch_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/blevesearch/bleve/v2"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/examplesearch"
	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

func randomTuple(random *rand.Rand) tuple.Tuple {
	one := func(prefix string, n int) string { return fmt.Sprint(prefix, random.IntN(n)) }
	document, user, team := one("document:d", documents), one("user:u", 4), one("team:t", 3)
	keys := []string{
		team + "#member@" + user, "team:t0#member@team:t1#member", one("folder:f", 3) + "#viewer@" + team + "#member", one("folder:f", 3) + "#viewer@" + user,
		document + "#parent@" + one("folder:f", 3), document + "#viewer@" + user, document + "#viewer@" + team + "#member",
		document + "#viewer@user:*", document + "#blocked@" + user, document + "#blocked@" + team + "#member",
	}
	t := tuple.Tuple{Key: tuple.ParseKey(keys[random.IntN(len(keys))])}
	if t.Object == document && t.Relation == "viewer" && strings.HasPrefix(t.User, "user:") && random.IntN(3) == 0 {
		t.Condition = "inside"
	}
	return t
}

func TestSearchesMatchOpenFGAUnderChurnARebuildAndANewModel(t *testing.T) {
	r := newExample(t)
	r.follow()
	random, stored := rand.New(rand.NewPCG(1, 0)), map[tuple.Key]bool{}
	users := []string{"u0", "u1", "u2", "u3", "stranger"}
	churn := func(rounds int) {
		for round := range rounds {
			for range 15 {
				next := randomTuple(random)
				if stored[next.Key] = !stored[next.Key]; stored[next.Key] {
					require.NoError(t, r.store.Write(t.Context(), next))
				} else {
					require.NoError(t, r.store.Delete(t.Context(), next.Key))
				}
			}
			r.requireExact(round%2 == 0, users...)
		}
	}
	churn(8)

	// No change log tells of this tuple, so only the rebuild's reset can bring it to the copy.
	r.exec(`INSERT INTO documents VALUES ('unlogged', 'Memo')`)
	require.NoError(t, r.index.Load(t.Context(), []string{"unlogged"}))
	require.NoError(t, r.store.BulkLoad(t.Context(), func(yield func(tuple.Tuple) bool) { yield(testenv.Tuples("document:unlogged#viewer@user:u0")[0]) }))
	rebuild := testenv.Spawn(t, testenv.Binary(t, "indexer"), []string{"rebuild"}, r.env)
	require.Zero(t, rebuild.Wait(), rebuild.Output())
	testenv.Eventually(t, func() error {
		if found := r.search("u0", "memo", 1, nil); len(found) == 0 {
			return errors.New("the rebuild has not reached the copy")
		}
		return nil
	})
	churn(3)

	// Those who were blocked gain documents, and those who only inherited them lose them.
	_, err := r.store.WriteModel(t.Context(), strings.Replace(model, "(viewer or viewer from parent) but not blocked", "viewer or blocked", 1))
	require.NoError(t, err)
	r.requireExact(true, users...)
	churn(3)
}

func TestAStaleCopyShowsNothingThatIsDenied(t *testing.T) {
	var keys []string
	for n := range documents {
		keys = append(keys, fmt.Sprintf("document:d%d#viewer@user:anne", n))
	}
	r := newExample(t, keys...)
	require.NoError(t, r.index.Load(t.Context(), nil)) // and no event is followed
	require.NoError(t, r.store.Delete(t.Context(), testenv.Keys(keys[:20]...)...))
	r.synced()
	require.Equal(t, []string{"d20", "d21"}, r.search("anne", "report", 2, nil), "the page is filled past the hits that are denied")
	_, err := r.index.Search(t.Context(), "stranger", "report", 2, func([]string) ([]string, error) {
		return nil, errors.New("a user with no audiences must have no hit to check")
	})
	require.NoError(t, err)

	r.exec(`DELETE FROM documents WHERE id = 'd20'`)
	require.NoError(t, r.index.Load(t.Context(), []string{"d20"}))
	hits, err := r.index.Match(t.Context(), "report", bleve.NewDocIDQuery([]string{"d20", "d21"}), 2)
	require.NoError(t, err)
	require.Equal(t, []string{"d21"}, hits, "a deleted row leaves the copy")

	r.indexer.Terminate()
	r.exec(`UPDATE fga._cursor SET synced_at = synced_at - interval '5 seconds'`)
	_, err = r.index.Search(t.Context(), "anne", "report", 2, nil)
	require.ErrorIs(t, err, examplesearch.ErrStale)
}

package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// stranger is a user whom no tuple names.
const stranger = "stranger"

// row is a row of fga.user_document_access.
type row struct{ User, Relation, Document string }

// table reads fga.user_document_access, in which no row may repeat.
func (s *site) table(t *testing.T) map[row]bool {
	t.Helper()
	rows, _ := s.db.Query(t.Context(), "SELECT user_id, relation, document_id FROM "+s.schema+".user_document_access")
	all, err := pgx.CollectRows(rows, pgx.RowToStructByPos[row])
	require.NoError(t, err)
	table := map[row]bool{}
	for _, r := range all {
		table[r] = true
	}
	require.Len(t, all, len(table), "rows repeat")
	return table
}

// visible gives the documents that fga.user_document_ids lists for a user, sorted.
func (s *site) visible(t *testing.T, user string) []string {
	t.Helper()
	rows, _ := s.db.Query(t.Context(), "SELECT document_id FROM "+s.schema+".user_document_ids($1, 'can_view')", user)
	ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
	require.NoError(t, err)
	slices.Sort(ids)
	return ids
}

// requireExact waits for synced_at and then reads the index once, so it tests that promise too.
// No write may be under way. For the users and a stranger, the function must list what OpenFGA
// does; the table must have a row for all of it that is not public, and no other.
func (s *site) requireExact(t *testing.T, users ...string) {
	t.Helper()
	s.awaitSync(t)
	table, listed := s.table(t), map[string][]string{stranger: s.visible(t, stranger)}
	for _, user := range users {
		listed[user] = s.visible(t, user)
	}
	for user, ids := range listed {
		s.requireAllowed(t, user, ids)
		for _, id := range ids {
			if !table[row{user, "can_view", id}] && !slices.Contains(listed[stranger], id) {
				t.Fatalf("the table has no row for %s and %s", user, id)
			}
		}
		for r := range table {
			if r.User == user || r.User == tuple.Wildcard {
				_, allowed := slices.BinarySearch(ids, r.Document)
				require.True(t, allowed, "the row %v is false for %s", r, user)
			}
		}
	}
}

// requireAllowed compares ids with ListObjects. Since that can end early without saying so,
// Check has the last word on each id that it left out.
func (s *site) requireAllowed(t *testing.T, user string, ids []string) {
	t.Helper()
	var objects []string
	testenv.Eventually(t, func() (err error) {
		objects, err = s.store.ListObjects(t.Context(), "user:"+user, "can_view", "document", "")
		return err
	})
	for _, object := range objects {
		require.Contains(t, ids, strings.TrimPrefix(object, "document:"), "OpenFGA allows it to %s, but the index does not", user)
	}
	for _, id := range ids {
		key := tuple.Key{Object: "document:" + id, Relation: "can_view", User: "user:" + user}
		if !slices.Contains(objects, key.Object) {
			allowed, err := s.store.Check(t.Context(), key)
			require.NoError(t, err)
			require.True(t, allowed, "the index has %s, which OpenFGA denies", key)
		}
	}
}

// numbered gives prefix0, prefix1 and so on.
func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint(prefix, i)
	}
	return names
}

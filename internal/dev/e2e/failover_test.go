package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

// The leader is frozen inside a transaction that grants. By the time it wakes the grant has been
// revoked, and its successor has nothing left to write that could hide a late commit.
func TestFrozenLeaderIsFenced(t *testing.T) {
	t.Parallel()
	s := newSite(t, testenv.NewStore(t, workload.Model), testenv.Database(t))
	first := runIndexer(t, s.env())
	first.await(t, "/readyz")

	const grant = "document:plan#viewer@user:anne"
	release := s.hold(t, "LOCK fga.user_document_access IN SHARE MODE")
	require.NoError(t, s.store.Write(t.Context(), testenv.Tuples(grant)...))
	s.awaitBlocked(t)
	first.Freeze()
	release()
	require.NoError(t, s.store.Delete(t.Context(), testenv.Keys(grant)...))

	second := runIndexer(t, s.env())
	s.awaitStatus(t, "the second indexer to lead", func(st status) bool { return second.leads(st.Leader) })
	s.requireExact(t, "anne")

	first.Thaw()
	first.await(t, "/readyz")
	require.Zero(t, second.Terminate())
	s.awaitStatus(t, "the first indexer to lead again", func(st status) bool { return first.leads(st.Leader) })
	s.requireExact(t, "anne")
	require.Empty(t, s.table(t))
}

// The lease is far longer than the test's patience, so only a hand-over can pass.
func TestSIGTERMHandsOver(t *testing.T) {
	t.Parallel()
	s := newSite(t, testenv.NewStore(t, workload.Model), testenv.Database(t))
	require.NoError(t, s.store.Write(t.Context(), testenv.Tuples("document:plan#viewer@user:anne")...))
	first := runIndexer(t, s.env(), "--lease=10m")
	first.await(t, "/readyz")
	require.Zero(t, first.Terminate())
	require.NoError(t, s.store.Write(t.Context(), testenv.Tuples("document:plan#viewer@user:bob")...))

	runIndexer(t, s.env(), "--lease=10m")
	s.requireExact(t, "anne", "bob")
	require.Len(t, s.table(t), 2)
}

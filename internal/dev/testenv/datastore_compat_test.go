//go:build compat

package testenv_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

const viewerModel = `model
  schema 1.1
type user
type document
  relations
    define viewer: [user]`

func TestCompatOpenFGARunsOnEachDatastore(t *testing.T) {
	for _, datastore := range []testenv.Datastore{testenv.OnMariaDB, testenv.OnSQLite} {
		t.Run(string(datastore), func(t *testing.T) {
			server := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Datastore: datastore})
			store, err := server.NewStore(t.Context(), "test", viewerModel)
			require.NoError(t, err)
			require.NoError(t, store.Write(t.Context(), testenv.Tuples("document:a#viewer@user:anne")...))
			var id string
			require.NoError(t, server.OpenDatabase(t).QueryRowContext(t.Context(), "select object_id from changelog").Scan(&id))
			require.Equal(t, "a", id)
		})
	}
}

func TestCompatPausedReplicaHidesChanges(t *testing.T) {
	server := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Datastore: testenv.OnPostgresWithReplica})
	store, err := server.NewStore(t.Context(), "test", viewerModel)
	require.NoError(t, err)
	changes := func() int {
		var page struct{ Changes []struct{} }
		require.NoError(t, server.Call(t.Context(), "GET", "/stores/"+store.ID+"/changes", nil, &page))
		return len(page.Changes)
	}
	require.NoError(t, store.Write(t.Context(), testenv.Tuples("document:a#viewer@user:anne")...))
	require.Eventually(t, func() bool { return changes() == 1 }, testenv.Patience, 10*time.Millisecond)

	server.Replica.PauseReplay(t)
	require.NoError(t, store.Write(t.Context(), testenv.Tuples("document:b#viewer@user:anne")...))
	require.Equal(t, 1, changes())
	server.Replica.ResumeReplay(t)
	require.Eventually(t, func() bool { return changes() == 2 }, testenv.Patience, 10*time.Millisecond)
}

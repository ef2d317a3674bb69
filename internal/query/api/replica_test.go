package api_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func TestAReadReplicaServesUntilItLags(t *testing.T) {
	t.Parallel()
	const anne = "/v1/documents?user=user:anne"
	primary := testenv.NewPostgres(t, testenv.PostgresOptions{})
	r := rig{T: t, store: testenv.NewStore(t, workload.Model), schema: "fga"}
	var err error
	r.database, err = primary.NewDatabase(t.Context())
	require.NoError(t, err)
	r.pool, err = pgxpool.New(t.Context(), r.database)
	require.NoError(t, err)
	t.Cleanup(r.pool.Close)
	r.fillSmallDrive()
	r.index(driveIndex)

	replica := primary.NewReplica(t)
	c := r.serve(documents, "--max-staleness=2s", "--database-url="+strings.Replace(r.database, primary.Addr, replica.Addr, 1))
	c.awaitSource(anne, "index")
	require.Contains(t, c.get(anne).ids(), "a")

	admin, err := pgxpool.New(t.Context(), replica.AdminURL)
	require.NoError(t, err)
	defer admin.Close()
	_, err = admin.Exec(t.Context(), `SELECT pg_wal_replay_pause()`)
	require.NoError(t, err)
	r.revoke("document:a#owner@user:anne")
	c.awaitSource(anne, "openfga")
	require.Equal(t, []string{"e", "d", "c", "b"}, c.get(anne).ids())
}

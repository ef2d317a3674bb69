//go:build compat

package testenv_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

func TestCompatReplicaOfAnotherPostgresBehindPgBouncer(t *testing.T) {
	for _, version := range []int{14, 18} {
		primary := testenv.NewPostgres(t, testenv.PostgresOptions{Version: version})
		url, err := primary.NewDatabase(t.Context())
		require.NoError(t, err)
		url = strings.Replace(url, primary.Addr, primary.NewReplica(t).Addr, 1)
		conn, err := pgx.Connect(t.Context(), testenv.NewPgBouncer(t, url)+"&default_query_exec_mode=exec")
		require.NoError(t, err)
		var running int
		require.NoError(t, conn.QueryRow(t.Context(), "select current_setting('server_version_num')::int / 10000").Scan(&running))
		require.Equal(t, version, running)
		require.NoError(t, conn.Close(t.Context()))
	}
}

func TestCompatPgvectorAndTimeZones(t *testing.T) {
	conn, err := pgx.Connect(t.Context(), testenv.NewPostgres(t, testenv.PostgresOptions{Extensions: []string{"pgvector"}}).AdminURL)
	require.NoError(t, err)
	defer func() { _ = conn.Close(t.Context()) }()
	_, err = conn.Exec(t.Context(), "create extension vector; set timezone = 'Asia/Tokyo'")
	require.NoError(t, err)
}

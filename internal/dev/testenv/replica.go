package testenv

import (
	"context"
	"net"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

// NewReplica starts a streaming read replica that lasts as long as the test.
// A database's URL on it is the primary's, with the replica's Addr.
func (p *Postgres) NewReplica(t testing.TB) *Postgres {
	t.Helper()
	dir, err := os.MkdirTemp("", "fgaindex-replica-")
	require.NoError(t, err)
	r := &Postgres{Addr: FreeAddr(), BinDir: p.BinDir, dir: dir, primary: p, account: p.account}
	t.Cleanup(r.Stop)
	_, port, _ := net.SplitHostPort(r.Addr)
	r.AdminURL, r.args = strings.Replace(p.AdminURL, p.Addr, r.Addr, 1), append(slices.Clip(p.args), "-c", "port="+port)
	require.NoError(t, r.own("."))
	output, err := r.command("pg_basebackup", "--dbname="+p.AdminURL, "--pgdata=data",
		"--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest").CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.NoError(t, r.Start(t.Context()))
	require.NoError(t, r.AwaitReplay(t.Context()))
	return r
}

// AwaitReplay waits until a replica shows all that its primary has committed.
func (p *Postgres) AwaitReplay(ctx context.Context) error {
	conn, err := pgx.Connect(ctx, p.primary.AdminURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	var committed string
	if err := conn.QueryRow(ctx, "select pg_current_wal_flush_lsn()::text").Scan(&committed); err != nil {
		return err
	}
	return Await(ctx, func() error {
		return p.admin(ctx, "do $$ begin assert pg_last_wal_replay_lsn() >= '"+committed+"'; end $$")
	})
}

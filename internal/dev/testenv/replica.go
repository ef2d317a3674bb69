package testenv

import (
	"net"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// NewReplica starts a streaming read replica that lasts as long as the test.
// A database's URL on it is the primary's, with the replica's Addr.
func (p *Postgres) NewReplica(t testing.TB) *Postgres {
	t.Helper()
	dir, err := os.MkdirTemp("", "fgaindex-replica-")
	require.NoError(t, err)
	r := &Postgres{Addr: FreeAddr(), BinDir: p.BinDir, dir: dir, account: p.account}
	t.Cleanup(r.Stop)
	_, port, _ := net.SplitHostPort(r.Addr)
	r.AdminURL, r.args = strings.Replace(p.AdminURL, p.Addr, r.Addr, 1), append(slices.Clip(p.args), "-c", "port="+port)
	require.NoError(t, r.own("."))
	output, err := r.command("pg_basebackup", "--dbname="+p.AdminURL, "--pgdata=data",
		"--write-recovery-conf", "--checkpoint=fast", "--no-sync", "--no-manifest").CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.NoError(t, r.Start(t.Context()))
	return r
}

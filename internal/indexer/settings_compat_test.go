//go:build compat

package indexer_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func throughPgBouncer(t *testing.T, url string) string {
	return testenv.NewPgBouncer(t, url) + "&default_query_exec_mode=cache_describe"
}

func TestCompatARolesSettingsThroughPgBouncer(t *testing.T) {
	testRoleSettings(newRig(t, workload.Model), func(url string) string { return throughPgBouncer(t, url) }, awkwardSettings...)
}

func TestCompatTransactionTimeout(t *testing.T) {
	t.Parallel()
	server := testenv.NewPostgres(t, testenv.PostgresOptions{Version: 18})
	for name, route := range map[string]func(*testing.T, string) string{
		"direct": func(_ *testing.T, url string) string { return url }, "PgBouncer": throughPgBouncer,
	} {
		t.Run(name, func(t *testing.T) {
			database, err := server.NewDatabase(t.Context())
			require.NoError(t, err)
			r := &rig{T: t, store: testenv.NewStore(t, workload.Model), database: database, pool: connect(t, database)}
			testRoleSettings(r, func(url string) string { return route(t, url) }, "transaction_timeout = '800ms'")
		})
	}
}

func TestCompatStallsThroughPgBouncer(t *testing.T) {
	r := newRig(t, workload.Model, shortLease...)
	link := testenv.NewTCPProxy(t, throughPgBouncer(t, r.database))
	r.write("document:a#viewer@user:anne")
	r.start("--database-url", link.URL)
	r.synced()
	link.StallAt("document:a")
	r.revokes("document:a#viewer@user:anne")
	r.requireLongWriteSucceeds()
}

func TestCompatALongComparisonThroughPgBouncer(t *testing.T) {
	r := newRig(t, workload.Model, shortLease...)
	r.start(append(r.slowSortKey("12"), "--database-url", throughPgBouncer(t, r.database))...)
	r.synced()
	r.until(`SELECT EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep')`)
	r.exec(`UPDATE delay SET seconds = 0`)
	r.folded()
	require.NotContains(t, r.log.String(), "closing a Postgres connection")
}

// Behind PgBouncer the indexer's connections outlive the failover.
func TestCompatFailoverBehindPgBouncer(t *testing.T) {
	r, server := newRigOnOwnServer(t, canView...)
	r.write("document:a#viewer@user:anne")
	r.start("--database-url", throughPgBouncer(t, r.database))
	r.synced()
	epoch, failOver := r.value(`SELECT event_epoch FROM fga._cursor`), laggingReplica(r, server)
	r.revokes("document:a#viewer@user:anne")
	failOver()
	r.synced()
	require.Empty(t, r.rows())
	require.NotEqual(t, epoch, r.value(`SELECT event_epoch FROM fga._cursor`))
}

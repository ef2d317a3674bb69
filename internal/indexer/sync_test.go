package indexer_test

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

const waitForSync = `SELECT fga.wait_for_sync(timeout => '1 minute')`

// requireOwnWrites grants and revokes, and reads once after each wait.
func (r *rig) requireOwnWrites(pool *pgxpool.Pool) {
	for i, key := range series(4, "document:own%d#viewer@user:anne") {
		for _, want := range []bool{true, false} {
			if want {
				r.write(key)
			} else {
				r.remove(key)
			}
			var synced, allowed bool
			require.NoError(r, pool.QueryRow(r.Context(), waitForSync).Scan(&synced))
			require.NoError(r, pool.QueryRow(r.Context(), `SELECT fga.user_document_allowed('anne', 'can_view', $1)`, fmt.Sprint("own", i)).Scan(&allowed))
			require.Equal(r, [2]bool{true, want}, [2]bool{synced, allowed}, key)
		}
	}
}

// The indexer polls once an hour, so only the waiter's signal can make it read.
func TestWaitForSyncWakesTheIndexerForAReadOnlyRole(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	r.start("--poll", "1h")
	r.until(`SELECT synced_at IS NOT NULL FROM fga.status`)
	config := r.pool.Config().ConnConfig
	reader := "reader_" + config.Database
	admin := connect(t, testenv.SharedPostgres(t).AsAdmin(r.database))
	_, err := admin.Exec(t.Context(), fmt.Sprintf(`CREATE ROLE %s LOGIN; ALTER ROLE %[1]s SET default_transaction_read_only = on;
		GRANT USAGE ON SCHEMA fga TO %[1]s`, reader))
	require.NoError(t, err)
	r.requireOwnWrites(connect(t, strings.Replace(r.database, config.User+"@", reader+"@", 1)))
}

func TestWaitForSyncOnAReplica(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	primary := testenv.NewPostgres(t, testenv.PostgresOptions{})
	var err error
	r.database, err = primary.NewDatabase(t.Context())
	require.NoError(t, err)
	r.pool = connect(t, r.database)
	r.start()
	r.synced()
	r.requireOwnWrites(connect(t, strings.Replace(r.database, primary.Addr, primary.NewReplica(t).Addr, 1)))
}

func TestWaitForSyncSaysWhenItCannot(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	stop := r.start()
	r.synced()
	stop()
	r.exec(`INSERT INTO fga._stale VALUES ('user:anne', now() - interval '1 hour')`)
	const recently = `SELECT fga.wait_for_sync(now() - interval '10 minutes', '10 ms', $1)`
	require.Equal(t, []string{"false", "false", "false", "true"}, []string{
		r.value(`SELECT fga.wait_for_sync(timeout => '10 ms')`), r.value(recently, nil), r.value(recently, "user:anne"), r.value(recently, "user:bob"),
	})
	for _, level := range []pgx.TxIsoLevel{pgx.RepeatableRead, pgx.Serializable} {
		err := pgx.BeginTxFunc(t.Context(), r.pool, pgx.TxOptions{IsoLevel: level}, func(tx pgx.Tx) error {
			_, err := tx.Exec(t.Context(), `SELECT fga.wait_for_sync(timeout => '1 hour')`)
			return err
		})
		require.ErrorContains(t, err, "under "+strings.ToUpper(string(level)))
	}
	for sql, want := range map[string]string{`(subject => 'anne')`: "with its type", `(NULL)`: "cannot take NULL"} {
		_, err := r.pool.Exec(t.Context(), "SELECT fga.wait_for_sync"+sql)
		require.ErrorContains(t, err, want)
	}
	require.NoError(t, pgx.BeginFunc(t.Context(), r.pool, func(tx pgx.Tx) error {
		var locks int
		_, err := tx.Exec(t.Context(), `SELECT fga.wait_for_sync(timeout => '10 ms')`)
		err = cmp.Or(err, tx.QueryRow(t.Context(), `SELECT count(*) FROM pg_locks
			WHERE pid = pg_backend_pid() AND (locktype = 'advisory' OR relation::regclass::text LIKE 'fga.%')`).Scan(&locks))
		require.Zero(t, locks, "a lock outlasts the wait")
		return err
	}))
}

func TestWaitersCannotFloodOpenFGA(t *testing.T) {
	const waiters, waits = 30, 15
	r := newRig(t, workload.Model, "--index", "document#can_view", "--poll", "50ms")
	proxy := testenv.NewHTTPProxy(t, r.store.Server.URL)
	r.start("--api-url", proxy.URL)
	r.synced()
	pool := connect(t, fmt.Sprint(r.database, "&pool_max_conns=", waiters))
	before, began := proxy.Requests("/changes"), time.Now()
	var group errgroup.Group
	for range waiters {
		group.Go(func() (err error) {
			for i, synced := 0, true; i < waits && err == nil; i++ {
				if err = pool.QueryRow(t.Context(), waitForSync).Scan(&synced); !synced {
					return cmp.Or(err, fmt.Errorf("wait %d timed out", i))
				}
			}
			return err
		})
	}
	require.NoError(t, group.Wait())
	const burst, perSecond = 30, 70 // a poll is one request, and a sync on an empty log two
	require.Less(t, float64(proxy.Requests("/changes")-before), burst+perSecond*time.Since(began).Seconds())
}

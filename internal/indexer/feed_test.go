package indexer_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

// viewers gives the rows that a store of nothing but direct viewers calls for.
func (r *rig) viewers() (rows []string) {
	tuples, err := r.store.Tuples(r.Context())
	require.NoError(r, err)
	for _, t := range tuples {
		rows = append(rows, strings.TrimPrefix(t.User, "user:")+" "+strings.TrimPrefix(t.Object, "document:"))
	}
	slices.Sort(rows)
	return rows
}

func TestEightWritersFromBeforeTheFirstBuildAndAcrossARestart(t *testing.T) {
	eachLayout(t, workload.Model, func(r *rig) {
		r.write(series(500, "document:old%d#viewer@user:anne")...)
		toggle := func(rounds int) {
			var writers errgroup.Group
			for w := range 8 {
				random := rand.New(rand.NewPCG(uint64(w), uint64(rounds)))
				writers.Go(func() error {
					for range rounds {
						key := fmt.Sprintf("document:hot%d#viewer@user:anne", random.IntN(3)) // shared by all writers
						if random.IntN(2) == 0 {
							key = fmt.Sprintf("document:old%d#viewer@user:anne", random.IntN(500))
						}
						var refusal *testenv.APIError
						err := r.store.Write(r.Context(), testenv.Tuples(key)...)
						if errors.As(err, &refusal) {
							err = r.store.Delete(r.Context(), testenv.Keys(key)...)
						}
						if err != nil && !errors.As(err, &refusal) { // a refusal is a lost race
							return err
						}
					}
					return nil
				})
			}
			require.NoError(r, writers.Wait())
		}
		for _, rounds := range []int{60, 61} {
			stop := r.start(canView...)
			toggle(rounds)
			r.synced()
			require.Equal(r, r.viewers(), r.rows())
			stop()
		}
	})
}

// A real revocation gets its place in the log, and then waits on a row lock while a later write overtakes it.
func TestOnlyTheRereadFindsAHeldBackCommit(t *testing.T) {
	t.Parallel()
	server := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Flags: []string{"--request-timeout=2m", "--http-upstream-timeout=2m"}})
	inner := connect(t, server.DatabaseURL)
	for window, want := range map[string][]string{"2m": {"bob later"}, "0s": {"anne secret", "bob later"}} {
		t.Run("window="+window, func(t *testing.T) {
			r := newRig(t, "", "--window", window)
			var err error
			r.store, err = server.NewStore(r.Context(), "held", workload.Model)
			require.NoError(r, err)
			r.write("document:secret#viewer@user:anne")
			r.start(canView...)
			r.synced()

			lock, err := inner.Begin(r.Context())
			require.NoError(r, err)
			defer func() { _ = lock.Rollback(context.Background()) }()
			var holder int
			require.NoError(r, lock.QueryRow(r.Context(), `SELECT pg_backend_pid() FROM tuple WHERE store = $1 FOR UPDATE`, r.store.ID).Scan(&holder))
			var revocation errgroup.Group
			revocation.Go(func() error { return r.store.Delete(r.Context(), testenv.Keys("document:secret#viewer@user:anne")...) })
			r.until(`SELECT EXISTS (SELECT FROM pg_locks WHERE NOT granted AND $1 = ANY(pg_blocking_pids(pid)))`, holder)
			r.synced() // so that the next write is in a later millisecond
			r.write("document:later#viewer@user:bob")
			r.synced()

			require.NoError(r, lock.Rollback(r.Context()))
			require.NoError(r, revocation.Wait())
			r.synced()
			require.Equal(r, []string{"bob later"}, r.viewers())
			require.Equal(r, want, r.rows())
		})
	}
}

// The log says "deleted, then written", although the delete committed last. No real server does that on request.
func TestALogOutOfCommitOrderIsSettledByReading(t *testing.T) {
	r := newRig(t, workload.Model)
	inner := connect(t, r.store.Server.DatabaseURL)
	stop := r.start(canView...)
	r.synced()
	stop()
	r.write("document:secret#viewer@user:anne")
	r.remove("document:secret#viewer@user:anne")
	_, err := inner.Exec(r.Context(), `UPDATE changelog SET operation = 1 - operation WHERE store = $1`, r.store.ID)
	require.NoError(r, err)
	r.start(canView...)
	r.synced()
	require.Empty(r, r.rows())
}

func TestAWriteSplitByAPageIsAppliedWhole(t *testing.T) {
	r := newRig(t, workload.Model)
	stop := r.start(canView...)
	r.synced()
	stop()
	r.exec(`CREATE TABLE shown (id text);
		CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO public.shown VALUES (NEW.document_id); RETURN NEW; END';
		CREATE TRIGGER note AFTER INSERT ON fga.user_document_access FOR EACH ROW EXECUTE FUNCTION note()`)
	r.write(series(50, "folder:f%d#owner@user:bob")...)
	r.write(append(series(50, "document:d%d#viewer@user:anne"), series(49, "document:d%d#blocked@user:anne")...)...)
	r.start(canView...)
	r.synced()
	require.Equal(r, []string{"d49"}, r.column(`SELECT id FROM shown`))
}

func TestABacklogIsReadInStretchesAndNothingIsSkipped(t *testing.T) {
	r := newRig(t, workload.Model, "--window", "0s") // so that no re-read makes up for a gap
	proxy := testenv.NewHTTPProxy(r, r.store.Server.URL)
	flags := []string{"--index", "document#can_view", "--api-url", proxy.URL}
	r.write("document:first#viewer@user:anne")
	stop := r.start(flags...)
	r.synced()
	stop()
	keys := series(4000, "document:d%d#viewer@user:anne")
	for batch := range slices.Chunk(keys, 70) {
		r.write(batch...)
	}
	r.remove(keys[:50]...)
	var probes atomic.Int64
	proxy.Inject(func(request *http.Request) int {
		if request.URL.Query().Has("start_time") {
			probes.Add(1)
		}
		return 0
	})
	r.start(flags...)
	r.synced()
	require.Positive(r, probes.Load())
	require.Equal(r, r.viewers(), r.rows())
}

func TestARestartResumesAndAnOutageStopsSyncedAt(t *testing.T) {
	eachLayout(t, workload.Model, func(r *rig) {
		proxy := testenv.NewHTTPProxy(r, r.store.Server.URL)
		flags := []string{"--index", "document#can_view", "--api-url", proxy.URL}
		r.write(series(150, "document:d%d#viewer@user:anne")...)
		stop := r.start(flags...)
		r.synced()
		stop()
		reads := proxy.Requests("/read")
		r.remove("document:d7#viewer@user:anne")
		r.start(flags...)
		r.synced()
		require.Equal(r, r.viewers(), r.rows())
		require.LessOrEqual(r, proxy.Requests("/read"), reads+1, "only the tuple that changed twice may be read")

		proxy.Inject(func(*http.Request) int { return http.StatusInternalServerError })
		outage := time.Now()
		r.remove("document:d8#viewer@user:anne")
		testenv.Eventually(r, func() error { return map[bool]error{true: errors.New("too few retries")}[proxy.Injected() < 4] })
		require.Equal(r, "true", r.value(`SELECT synced_at <= $1 FROM fga.status`, outage))
		proxy.Inject(nil)
		r.synced()
		require.Equal(r, r.viewers(), r.rows())
	})
}

func TestARejectedTokenLeadsToAResync(t *testing.T) {
	r := newRig(t, workload.Model)
	r.write("document:a#viewer@user:anne")
	stop := r.start(canView...)
	r.synced()
	stop()
	r.exec(`UPDATE fga._cursor SET token = 'not a token'`)
	r.remove("document:a#viewer@user:anne")
	require.NoError(r, r.store.BulkLoad(r.Context(), slices.Values(testenv.Tuples("document:b#viewer@user:bob"))))
	r.start(canView...)
	r.synced()
	require.Equal(r, []string{"bob b"}, r.rows())
}

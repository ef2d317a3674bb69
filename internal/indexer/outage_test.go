package indexer_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/config"
	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/indexer"
	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
)

func TestAFirstBuildHoldsNoTransactionWhileOpenFGAIsDown(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	r.load(series(350, "document:d%d#viewer@user:anne"))
	gateway := testenv.NewHTTPProxy(t, r.store.Server.URL)
	var reads atomic.Int64
	gateway.Inject(func(request *http.Request) int {
		if strings.HasSuffix(request.URL.Path, "/read") && reads.Add(1) > 5 { // the probe for case, and two pages
			return http.StatusInternalServerError
		}
		return 0
	})
	r.start("--api-url", gateway.URL)
	testenv.Eventually(t, func() error {
		if gateway.Injected() < 5 {
			return errors.New("the outage has not begun")
		}
		return nil
	})
	r.exec(`BEGIN; LOCK fga._tuples NOWAIT; COMMIT`)
	gateway.Inject(nil)
	r.synced()
	require.Len(t, r.rows(), 350)
}

func TestVerifyFailsWhenCheckConfirmsNothing(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	r.write("document:a#viewer@user:anne")
	r.start()
	r.synced()
	gateway := testenv.NewHTTPProxy(t, r.store.Server.URL)
	for _, status := range []int{http.StatusInternalServerError, http.StatusForbidden, http.StatusBadRequest} {
		gateway.Inject(func(request *http.Request) int {
			if strings.HasSuffix(request.URL.Path, "/check") {
				return status
			}
			return 0
		})
		err := r.command(func(x *indexer.Indexer) error {
			return x.Verify(t.Context(), false, func(string, reconcile.Report) {})
		}, "--api-url", gateway.URL)
		require.ErrorContains(t, err, "could not be compared with Check")
	}
}

func TestADeletedTenantStopsAlerting(t *testing.T) {
	t.Parallel()
	server := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{})
	store, err := server.NewStore(t.Context(), "tenant", workload.Model)
	require.NoError(t, err)
	r := &rig{T: t, store: store, database: testenv.Database(t)}
	r.pool = connect(t, r.database)
	settings, err := config.LoadIndexer([]string{"--api-url", server.URL, "--database-url", r.database, "--discover-stores", "--index", "document#can_view"},
		func(string) (string, bool) { return "", false })
	require.NoError(t, err)
	x, err := indexer.Open(t.Context(), settings, testenv.Logger(t))
	require.NoError(t, err)
	defer x.Close()
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- x.Run(ctx) }()
	defer func() { stop(); require.NoError(t, <-done) }()

	schema := "fga_" + strings.ToLower(store.ID)
	r.syncedIn(schema)
	require.NoError(t, store.DeleteStore(t.Context()))
	r.until(`SELECT state = 'degraded' FROM ` + schema + `.status`)
	awaitMetrics(t, x, func(metrics string) bool {
		return strings.Contains(metrics, `fgaindex_problem{store="`+store.ID+`"} 0`) && !strings.Contains(metrics, "fgaindex_lag_seconds{") &&
			strings.Contains(metrics, `fgaindex_openfga_errors_total{call="GetStore"} 0`)
	})
	r.until(`SELECT leader IS NOT NULL FROM ` + schema + `.status`)
	testenv.Eventually(t, func() error { // it can deadlock with the indexer
		_, err := r.pool.Exec(t.Context(), `DROP SCHEMA `+schema+` CASCADE`)
		return err
	})
	awaitMetrics(t, x, func(metrics string) bool { return !strings.Contains(metrics, store.ID) })
}

func TestADoubtAboutTheLogShowsInStatusAndMetrics(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	stop := r.start("--window", "0")
	r.until(`SELECT synced_at IS NOT NULL AND log_doubt LIKE '--window is 0%' FROM fga.status`)
	require.NoError(t, r.command(func(x *indexer.Indexer) error {
		all, err := x.Status(t.Context())
		require.Contains(t, all[0].LogDoubt, "--window is 0")
		require.InDelta(t, 0, *all[0].LagSeconds, 60)
		return err
	}))
	stop()

	x := r.open("--window", "0")
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { defer x.Close(); done <- x.Run(ctx) }()
	awaitMetrics(t, x, func(metrics string) bool {
		return strings.Contains(metrics, `fgaindex_log_doubt{store="`+r.store.ID+`"} 1`)
	})
	cancel()
	require.NoError(t, <-done)

	r.start()
	r.until(`SELECT log_doubt = '' FROM fga.status`)
}

func awaitMetrics(t *testing.T, x *indexer.Indexer, holds func(metrics string) bool) {
	t.Helper()
	testenv.Eventually(t, func() error {
		answer := httptest.NewRecorder()
		x.Handler().ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/metrics", nil))
		if !holds(answer.Body.String()) {
			return fmt.Errorf("the metrics are %s", answer.Body)
		}
		return nil
	})
}

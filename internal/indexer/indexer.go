package indexer

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"golang.org/x/sync/semaphore"

	"github.com/fgaindex/fgaindex/internal/config"
	"github.com/fgaindex/fgaindex/internal/events"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Indexer is one process's share of the work. All of its stores use the same connections.
type Indexer struct {
	settings  *config.Indexer
	log       *slog.Logger
	name      string
	started   time.Time
	pools     *postgres.Pools
	pool      *pgxpool.Pool // pools.Work
	charset   tuple.Charset
	openfga   *openfga.Client
	publisher *events.Publisher // nil without NATS
	metrics   *metrics
	waiters   waiters

	// These jobs keep a connection for long, so each kind may take only some of the pool. A store that
	// is built and only has to be loaded again never waits for others to be read from OpenFGA.
	builds, loads, verifications *semaphore.Weighted

	running atomic.Bool // the stores are known
	mu      sync.Mutex
	stores  map[string]*store // by schema
}

// Open connects to Postgres, and prepares the clients that the settings name.
func Open(ctx context.Context, settings *config.Indexer, log *slog.Logger) (*Indexer, error) {
	host, _ := os.Hostname() // only a label
	size := settings.MaxConnections - postgres.LeaseConnections
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	x := &Indexer{
		settings: settings, log: log, started: time.Now(), stores: map[string]*store{},
		name:   fmt.Sprintf("%s-%d-%s", host, os.Getpid(), strings.ToLower(rand.Text()[:4])),
		builds: semaphore.NewWeighted(int64(size * 3 / 8)), loads: semaphore.NewWeighted(int64(max(1, size/4))),
		verifications: semaphore.NewWeighted(1),
	}
	x.metrics = newMetrics(registry, x)
	var err error
	if settings.APIURL != "" {
		if x.openfga, err = openfga.New(&settings.Common, registry); err != nil {
			return nil, err
		}
		x.openfga.LimitRate(settings.MaxRequestsPerSecond)
	}
	x.pools, err = postgres.ConnectIndexer(ctx, settings.DatabaseURL.Reveal(), settings.MaxConnections, stallLimit(settings.Lease), log)
	if err != nil {
		return nil, err
	}
	x.pool = x.pools.Work
	x.charset, err = postgres.CharsetOf(ctx, x.pool)
	if err != nil {
		x.Close()
		return nil, err
	}
	return x, nil
}

// Close drops every connection.
func (x *Indexer) Close() {
	if x.publisher != nil {
		x.publisher.Close()
	}
	if x.openfga != nil {
		x.openfga.Close()
	}
	x.pools.Close()
}

func (x *Indexer) connectNATS() (err error) {
	if x.settings.NATS.URL != "" && x.publisher == nil {
		x.publisher, err = events.Connect(x.settings.NATS, x.log)
	}
	return err
}

// Run indexes until ctx ends. With one store, a fault in its settings ends the run too.
func (x *Indexer) Run(ctx context.Context) error {
	if err := x.connectNATS(); err != nil {
		return err
	}
	var background sync.WaitGroup
	defer background.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	background.Go(func() { x.waiters.watch(ctx, x.pool, x.settings.Poll) })
	stores, err := x.findStores(ctx, true)
	if err != nil {
		return err
	}
	x.running.Store(true)
	if x.multiStore() {
		x.runTenants(ctx)
		return nil
	}
	return ignoreStop(ctx, stores[0].run(ctx))
}

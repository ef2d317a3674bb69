package indexer

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"slices"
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
)

// discoverEvery is how often OpenFGA is asked for new stores.
const discoverEvery = 5 * time.Second

// Indexer is one process's share of the work. All of its stores use the same connections.
type Indexer struct {
	settings  *config.Indexer
	log       *slog.Logger
	name      string
	started   time.Time
	pools     *postgres.Pools
	pool      *pgxpool.Pool // pools.Work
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

// multiStore reports whether the indexer serves tenants, none of which may stop the others.
func (x *Indexer) multiStore() bool { return x.settings.SeveralStores() }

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
	if x.running.Store(true); !x.multiStore() {
		if err := stores[0].validateAndMigrate(ctx); err != nil {
			return ignoreStop(ctx, err)
		}
		return ignoreStop(ctx, stores[0].runElection(ctx))
	}
	var running sync.WaitGroup
	defer running.Wait()
	for started := map[*store]bool{}; ; {
		for _, s := range stores {
			if !started[s] {
				started[s] = true
				running.Go(func() { s.serve(ctx) })
			}
		}
		if !sleep(ctx, discoverEvery) {
			return nil
		}
		if stores, err = x.findStores(ctx, true); ignoreStop(ctx, err) != nil {
			x.log.Warn("cannot look for new stores", "error", err)
		}
	}
}

// findStores gives the stores that are listed or discovered. Those that only the database still
// knows are included, since a store that was deleted while no indexer ran must stop granting.
func (x *Indexer) findStores(ctx context.Context, askOpenFGA bool) ([]*store, error) {
	all := slices.Clone(x.settings.Stores)
	if x.settings.DiscoverStores {
		ids, err := postgres.StoresUnder(ctx, x.pool, x.settings.Schema)
		if err == nil && askOpenFGA {
			var live []string
			live, err = x.openfga.Stores(ctx)
			ids = append(ids, live...)
		}
		if err != nil {
			return nil, err
		}
		for _, id := range ids {
			if !slices.ContainsFunc(x.settings.Stores, func(s config.Store) bool { return s.ID == id }) {
				all = append(all, config.Store{ID: id, Schema: x.settings.SchemaOf(id)})
			}
		}
	}
	x.mu.Lock()
	for _, s := range all {
		if x.stores[s.Schema] == nil {
			x.stores[s.Schema] = newStore(x, s)
		}
	}
	x.mu.Unlock()
	return x.knownStores(), nil
}

func (x *Indexer) knownStores() []*store {
	x.mu.Lock()
	defer x.mu.Unlock()
	return slices.SortedFunc(maps.Values(x.stores), func(a, b *store) int { return strings.Compare(a.Schema, b.Schema) })
}

// sleep reports false if ctx ended first.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return ctx.Err() == nil
	case <-ctx.Done():
		return false
	}
}

// ignoreStop drops an error that only says that the indexer was told to stop.
func ignoreStop(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return nil
	}
	return err
}

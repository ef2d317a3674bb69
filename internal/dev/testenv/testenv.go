// Package testenv starts the real parts that fgaindex talks to, on loopback: Postgres, OpenFGA,
// this module's programs, and proxies that break the connections between them.
//
// Functions that take a context return errors and also serve the demo and the benchmarks.
// Functions that take a testing.TB fail the test instead, and clean up when it ends.
package testenv

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"testing"
	"time"
)

// Patience bounds every wait. It is generous because it only matters when something is broken.
const Patience = 90 * time.Second

// shared holds what a test package starts at most once, on first use.
var shared struct {
	sync.Mutex
	inMain   bool
	cleanups []func()
}

func atExit(cleanup func()) {
	shared.Lock()
	defer shared.Unlock()
	if !shared.inMain {
		cleanup()
		panic("testenv: this package needs func TestMain(m *testing.M) { testenv.Main(m) }")
	}
	shared.cleanups = append(shared.cleanups, cleanup)
}

// Main runs a package's tests, stops the shared servers that they started, and exits.
func Main(m *testing.M) {
	shared.inMain = true
	code := m.Run()
	for i := len(shared.cleanups) - 1; i >= 0; i-- {
		shared.cleanups[i]()
	}
	os.Exit(code)
}

var sharedPostgres = sync.OnceValues(func() (*Postgres, error) {
	pg, err := StartPostgres(context.Background(), PostgresOptions{})
	if err == nil {
		atExit(pg.Stop)
	}
	return pg, err
})

var sharedOpenFGA = sync.OnceValues(func() (*OpenFGA, error) {
	pg, err := sharedPostgres()
	if err != nil {
		return nil, err
	}
	server, err := StartOpenFGA(context.Background(), pg, OpenFGAOptions{})
	if err == nil {
		atExit(server.Stop)
	}
	return server, err
})

// SharedPostgres is the test package's Postgres. A test that stops a server starts its own.
func SharedPostgres(t testing.TB) *Postgres {
	t.Helper()
	pg, err := sharedPostgres()
	must(t, err)
	return pg
}

// SharedOpenFGA is the test package's OpenFGA, backed by SharedPostgres.
func SharedOpenFGA(t testing.TB) *OpenFGA {
	t.Helper()
	server, err := sharedOpenFGA()
	must(t, err)
	return server
}

// NewOpenFGA starts an OpenFGA for this test alone. By default it is backed by SharedPostgres.
func NewOpenFGA(t testing.TB, options OpenFGAOptions) *OpenFGA {
	t.Helper()
	pg := SharedPostgres(t)
	if options.Datastore == OnPostgresWithReplica { // a replica copies the whole cluster, so it gets a small one
		own, err := StartPostgres(t.Context(), PostgresOptions{})
		must(t, err)
		t.Cleanup(own.Stop)
		pg = own
	}
	server, err := StartOpenFGA(t.Context(), pg, options)
	must(t, err)
	t.Cleanup(server.Stop)
	if options.Datastore == OnPostgresWithReplica {
		server.addReplica(t, pg)
	}
	return server
}

// Database gives the URL of an empty database in SharedPostgres. Its owner is not a superuser.
// The URL is MaybePooled.
func Database(t testing.TB) string {
	t.Helper()
	pg := SharedPostgres(t)
	url, err := pg.NewDatabase(t.Context())
	must(t, err)
	t.Cleanup(func() { must(t, pg.DropDatabase(context.Background(), url)) })
	return MaybePooled(t, url)
}

// NewStore creates a store in SharedOpenFGA, with the model unless dsl is empty.
func NewStore(t testing.TB, dsl string) *Store {
	t.Helper()
	store, err := SharedOpenFGA(t).NewStore(t.Context(), "test", dsl)
	must(t, err)
	return store
}

// Eventually waits until check returns nil, and fails the test with its last error if it never does.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	must(t, Await(t.Context(), check))
}

// Await calls check until it returns nil. It gives up with the last error when ctx ends or,
// if ctx has no deadline, after Patience.
func Await(ctx context.Context, check func() error) error {
	if _, ok := ctx.Deadline(); !ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, Patience)
		defer cancel()
	}
	for pause := 5 * time.Millisecond; ; pause = min(pause*3/2, 200*time.Millisecond) {
		err := check()
		if err == nil {
			return nil
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("gave up waiting: %w", err)
		case <-time.After(pause):
		}
	}
}

var errShort = errors.New("go test -short starts no server: call testenv.SkipIfShort(t) first")

func isShort() bool { return testing.Testing() && testing.Short() }

// SkipIfShort skips a test that needs a server under go test -short. The functions of this package
// that take a testing.TB do so by themselves.
func SkipIfShort(t testing.TB) {
	t.Helper()
	if isShort() {
		t.Skip("needs a server, which -short does not start")
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if errors.Is(err, errShort) {
		SkipIfShort(t)
	}
	if err != nil {
		t.Fatal(err)
	}
}

package main

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/testenv/natsd"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

//go:embed queryapi.yaml
var listings []byte

// stack is everything that the demo runs.
type stack struct {
	out      io.Writer
	cleanups []func()

	dir               string // the programs and their config
	postgres          *testenv.Postgres
	databaseURL       string
	db                *pgxpool.Pool
	store             *testenv.Store
	events            *nats.Conn
	indexer, queryapi *testenv.Process

	indexerURL, queryURL, pageURL string
}

func (s *stack) printf(format string, args ...any) { _, _ = fmt.Fprintf(s.out, format, args...) }

func (s *stack) onClose(cleanup func()) { s.cleanups = append(s.cleanups, cleanup) }

func (s *stack) close() {
	for _, cleanup := range slices.Backward(s.cleanups) {
		cleanup()
	}
}

// start brings the stack up. Whether or not it succeeds, close must follow.
func (s *stack) start(ctx context.Context, serverURL string) error {
	for _, step := range []struct {
		title string
		run   func(context.Context) error
	}{
		{"Starting Postgres", func(ctx context.Context) error { return s.startPostgres(ctx, serverURL) }},
		{"Starting OpenFGA (the first run compiles it, which takes a few minutes)", s.startOpenFGA},
		{fmt.Sprintf("Loading %d documents in nested folders", documentCount), s.load},
		{"Starting NATS", s.startNATS},
		{"Building and starting the indexer", s.startIndexer},
		{"Building and starting queryapi", s.startQueryAPI},
	} {
		s.printf("%s\n", step.title)
		if err := step.run(ctx); err != nil {
			return err
		}
	}
	return s.servePage()
}

func (s *stack) startPostgres(ctx context.Context, serverURL string) (err error) {
	if serverURL == "" {
		if s.postgres, err = testenv.StartPostgres(ctx, testenv.PostgresOptions{}); err != nil {
			return fmt.Errorf("%w; or set DATABASE_URL to a running server", err)
		}
	} else if s.postgres, err = testenv.UsePostgres(ctx, serverURL); err != nil {
		return fmt.Errorf("cannot use DATABASE_URL (unset it, and the demo starts its own Postgres): %s",
			strings.Join(strings.Fields(err.Error()), " "))
	}
	s.onClose(s.postgres.Stop)
	if s.databaseURL, err = s.postgres.NewDatabase(ctx); err != nil {
		return err
	}
	if s.db, err = pgxpool.New(ctx, s.databaseURL); err != nil {
		return err
	}
	s.onClose(s.db.Close)
	return nil
}

func (s *stack) startOpenFGA(ctx context.Context) error {
	// Without its cap of 1,000 results, ListObjects answers the same question as the index.
	server, err := testenv.StartOpenFGA(ctx, s.postgres, testenv.OpenFGAOptions{Flags: []string{"--listObjects-max-results=0"}})
	if err != nil {
		return err
	}
	s.onClose(server.Stop)
	s.store, err = server.NewStore(ctx, "demo", model)
	return err
}

func (s *stack) load(ctx context.Context) error {
	d := newDrive()
	if err := s.store.BulkLoad(ctx, slices.Values(d.tuples)); err != nil {
		return err
	}
	if err := workload.CreateDocuments(ctx, s.databaseURL, slices.Values(d.documents)); err != nil {
		return err
	}
	_, err := s.db.Exec(ctx, createFolders)
	return err
}

func (s *stack) startNATS(context.Context) error {
	server, err := natsd.Start(natsd.Options{})
	if err != nil {
		return err
	}
	s.onClose(server.Close)
	if s.events, err = nats.Connect(server.URL); err != nil {
		return err
	}
	s.onClose(s.events.Close)
	return nil
}

func (s *stack) startIndexer(ctx context.Context) (err error) {
	if s.dir, err = os.MkdirTemp("", "fgaindex-demo-"); err != nil {
		return err
	}
	s.onClose(func() { _ = os.RemoveAll(s.dir) })
	s.indexer, s.indexerURL, err = s.launch(ctx, "indexer", "run",
		"--index=document#can_view,document#can_edit,document#can_share,document#owner,folder#can_view",
		"--sort-key=document=documents.created_at,document=documents.title,folder=folders.created_at,folder=folders.title",
		"--clock-param=current_time", "--nats-url="+s.events.ConnectedUrl())
	return err
}

func (s *stack) startQueryAPI(ctx context.Context) (err error) {
	config := filepath.Join(s.dir, "queryapi.yaml")
	if err := os.WriteFile(config, listings, 0o600); err != nil {
		return err
	}
	s.queryapi, s.queryURL, err = s.launch(ctx, "queryapi", "serve", "--config="+config, "--max-staleness=2s", "--forward=all", "--sync-wait=10s")
	return err
}

// launch builds and starts one of the two programs, waits until it is ready, and gives its URL.
func (s *stack) launch(ctx context.Context, name string, args ...string) (*testenv.Process, string, error) {
	path, err := testenv.Build(ctx, name)
	if err != nil {
		return nil, "", err
	}
	addr := testenv.FreeAddr()
	process, err := testenv.StartProcess(path, append(args, "--listen="+addr),
		[]string{"FGA_API_URL=" + s.store.Server.URL, "FGA_STORE_ID=" + s.store.ID, "DATABASE_URL=" + s.databaseURL})
	if err != nil {
		return nil, "", err
	}
	s.onClose(process.Kill)
	url := "http://" + addr
	return process, url, process.Await(ctx, func() error { return testenv.GetJSON(ctx, url+"/readyz", nil) })
}

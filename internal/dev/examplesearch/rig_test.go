package examplesearch_test

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/examplesearch"
	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/testenv/natsd"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

func TestMain(m *testing.M) { testenv.Main(m) }

const model = `model
  schema 1.1
type user
type team
  relations
    define member: [user, team#member]
type folder
  relations
    define viewer: [user, team#member]
type document
  relations
    define parent: [folder]
    define blocked: [user, team#member]
    define viewer: [user, user:*, team#member, user with inside, user:* with inside]
    define can_view: (viewer or viewer from parent) but not blocked
condition inside(office: bool) { office }`

const documents = 24

// rig is a store and an indexer that publishes audience events.
type rig struct {
	*testing.T
	store   *testenv.Store
	db      *pgxpool.Pool
	env     []string
	indexer *testenv.Process
	js      jetstream.JetStream
	index   *examplesearch.Index
}

// newRig starts the indexer, and waits for its first build and its stream.
func newRig(t *testing.T, store *testenv.Store, database string) *rig {
	r := &rig{T: t, store: store}
	server, address := natsd.New(t, natsd.Options{}), testenv.FreeAddr()
	r.env = []string{"FGA_API_URL=" + store.Server.URL, "FGA_STORE_ID=" + store.ID, "DATABASE_URL=" + database, "FGAINDEX_INDEX=document#can_view"}
	r.indexer = testenv.Spawn(t, testenv.Binary(t, "indexer"), []string{"run", "--audience-events", "--nats-url", server.URL, "--listen", address}, r.env)
	require.NoError(t, r.indexer.Await(t.Context(), func() error { return testenv.GetJSON(t.Context(), "http://"+address+"/readyz", nil) }))

	var err error
	r.db, err = pgxpool.New(t.Context(), database)
	require.NoError(t, err)
	t.Cleanup(r.db.Close)
	conn, err := nats.Connect(server.URL)
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	r.js, err = jetstream.New(conn)
	require.NoError(t, err)
	testenv.Eventually(t, func() error {
		_, err := r.js.Stream(t.Context(), "FGAINDEX")
		return err
	})
	return r
}

// newExample adds the example, on the documents d0 to d23. The higher the number, the worse a title matches "report".
func newExample(t *testing.T, keys ...string) *rig {
	store := testenv.NewStore(t, model)
	require.NoError(t, store.Write(t.Context(), testenv.Tuples(keys...)...))
	r := newRig(t, store, testenv.Database(t))
	r.exec(fmt.Sprintf(`CREATE TABLE documents AS SELECT 'd' || n AS id, 'Report' || repeat(' filler', n) AS title FROM generate_series(0, %d) n`, documents-1))
	var err error
	r.index, err = examplesearch.New(filepath.Join(t.TempDir(), "index"), r.db)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, r.index.Bleve.Close()) })
	return r
}

func (r *rig) exec(sql string) {
	_, err := r.db.Exec(r.Context(), sql)
	require.NoError(r, err)
}

// synced waits for the SQL functions, but not for the example's copy.
func (r *rig) synced() {
	var synced bool
	require.NoError(r, r.db.QueryRow(r.Context(), `SELECT fga.wait_for_sync(timeout => $1)`, testenv.Patience).Scan(&synced))
	require.True(r, synced)
}

func (r *rig) follow() {
	ctx, stop := context.WithCancel(context.Background())
	var following sync.WaitGroup
	following.Go(func() {
		if err := r.index.Follow(ctx, r.js, r.store.ID); ctx.Err() == nil {
			r.Errorf("Follow ended: %v", err)
		}
	})
	r.Cleanup(func() { stop(); following.Wait() })
}

// check is OpenFGA's BatchCheck for a request from inside or outside the office.
func (r *rig) check(user string, office bool) examplesearch.BatchCheck {
	return func(ids []string) ([]string, error) {
		type check struct {
			Key     tuple.Key       `json:"tuple_key"`
			Context json.RawMessage `json:"context"`
			ID      string          `json:"correlation_id"`
		}
		var checks []check
		for _, id := range ids {
			checks = append(checks, check{tuple.ParseKey("document:" + id + "#can_view@user:" + user), fmt.Appendf(nil, `{"office": %t}`, office), id})
		}
		var response struct {
			Result map[string]struct{ Allowed bool }
		}
		err := r.store.Post(r.Context(), "batch-check", map[string][]check{"checks": checks}, &response)
		return slices.DeleteFunc(ids, func(id string) bool { return !response.Result[id].Allowed }), err
	}
}

// allowed gives the documents that OpenFGA allows, best match first.
func (r *rig) allowed(user string, office bool) []string {
	var ids []string
	for n := range documents {
		ids = append(ids, fmt.Sprint("d", n))
	}
	ids, err := r.check(user, office)(ids)
	require.NoError(r, err)
	return ids
}

func (r *rig) search(user, text string, n int, check examplesearch.BatchCheck) []string {
	ids, err := r.index.Search(r.Context(), user, text, n, check)
	require.NoError(r, err)
	return ids
}

// requireExact holds searches to OpenFGA: they may never show more, and must soon show as much.
func (r *rig) requireExact(office bool, users ...string) {
	r.synced()
	for _, user := range users {
		want := r.allowed(user, office)
		testenv.Eventually(r, func() error {
			for _, n := range []int{documents, 2} {
				got := r.search(user, "report", n, r.check(user, office))
				require.Subset(r, want, got, "OpenFGA denies %s a hit", user)
				if best := want[:min(n, len(want))]; !slices.Equal(best, got) {
					return fmt.Errorf("%s finds %v, and may see %v", user, got, best)
				}
			}
			return nil
		})
	}
}

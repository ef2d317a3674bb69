package api_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

const (
	patientSync = "--sync-wait=50s" // lets a wait for the index outlast a loaded machine
	rereading   = "--window=3s"     // an indexer that does not re-read the log cannot vouch for it
)

func TestHigherConsistencyWaitsForTheIndex(t *testing.T) {
	t.Parallel()
	const anne = "/v1/documents?user=user:anne" + higher
	r := smallDrive(t)
	stop := r.index(driveIndex, rereading)
	patient, hasty := r.serve(documents, patientSync), r.serve(documents, "--sync-wait=50ms")

	r.revoke("document:a#owner@user:anne")
	r.write("document:f#viewer@user:anne")
	page := patient.get(anne)
	assert.Equal(t, []string{"f", "e", "d", "c", "b"}, page.ids())
	assert.Equal(t, "index", page.from())
	for path, body := range map[string]string{listObjects: objectsOf("user:anne"), listUsers: usersOf("f"),
		check: checkOf("document:f#can_view@user:anne"), batchCheck: batchOf("null", "document:f#can_view@user:anne")} {
		assert.Equal(t, "index", patient.post(path, withHigher(body)).from(), path)
	}

	_, err := r.store.WriteModel(t.Context(), strings.ReplaceAll(workload.Model, " but not blocked", ""))
	require.NoError(t, err)
	assert.Contains(t, patient.get(anne).ids(), "g", "a new model is a write too")

	stop()
	r.revoke("document:f#viewer@user:anne")
	page = hasty.get(anne)
	assert.NotContains(t, page.ids(), "f")
	assert.Equal(t, "openfga consistency", page.from())

	r.exec(`UPDATE fga._feed SET doubt = 'entries arrive late'; UPDATE fga._cursor SET synced_at = now() + interval '1 hour'`)
	assert.Equal(t, "openfga consistency", patient.get(anne).from(), "a log in doubt vouches for nothing")
	r.exec(`UPDATE fga._feed SET doubt = ''; INSERT INTO fga._stale VALUES ('user:anne', now())`)
	assert.Equal(t, "openfga consistency", patient.get(anne).from(), "her rows are still being written")
	assert.Equal(t, "index", patient.get("/v1/documents?user=user:bob"+higher).from())
}

func TestAThousandWaitersShareTheirRereads(t *testing.T) {
	t.Parallel()
	const waiters = 1000
	r := smallDrive(t)
	gateway := testenv.NewHTTPProxy(t, r.store.Server.URL)
	r.index(driveIndex, "--api-url="+gateway.URL, rereading)
	c := r.serve("", "--api-url="+gateway.URL, patientSync)
	release := make(chan struct{})
	gateway.Inject(func(*http.Request) int {
		<-release
		return 0
	})
	r.write("document:f#viewer@user:anne")

	before := gateway.Requests("")
	var clients sync.WaitGroup
	for range waiters {
		clients.Go(func() {
			a := c.try(check, withHigher(checkOf("document:f#can_view@user:anne")))
			assert.True(t, a.Allowed, a.Body)
			assert.Equal(t, "index", a.from())
		})
	}
	testenv.Eventually(t, func() error {
		if metrics := c.get("/metrics").Body; !strings.Contains(metrics, fmt.Sprint("fgaindex_query_sync_waiting ", waiters)) {
			return fmt.Errorf("not all of the %d are waiting", waiters)
		}
		return nil
	})
	var sessions int
	require.NoError(t, r.pool.QueryRow(t.Context(), `SELECT count(*) FROM pg_stat_activity
		WHERE datname = current_database() AND application_name = 'fgaindex-queryapi' AND state = 'active'`).Scan(&sessions))
	assert.LessOrEqual(t, sessions, 1)
	close(release)
	clients.Wait()
	assert.Less(t, gateway.Requests("")-before, waiters/4)
}

// ownWriter grants and revokes its own user's access, and reads after each change.
type ownWriter struct {
	rig
	api    client
	user   string
	random *rand.Rand
	held   map[string]bool // by tuple
}

// The ways to read one's own write.
const (
	byWaitForSync = iota
	byHigherConsistency
	byWriteThrough
	ways
)

// documentOf gives, for each tuple that a writer may hold, the document that it opens.
func documentOf(user string) map[string]string {
	return map[string]string{
		"document:a#owner@user:" + user: "a", "team:sales#member@user:" + user: "b", "folder:plans#viewer@user:" + user: "c",
	}
}

// step changes one tuple, and holds what is then read to all that the writer has written. It reports whether the index answered.
func (w ownWriter) step(way int) (fromIndex bool) {
	opens := documentOf(w.user)
	keys := slices.Sorted(maps.Keys(opens))
	key := keys[w.random.IntN(len(keys))]
	w.held[key] = !w.held[key]
	body, want := deleteOf(key), []string{}
	if w.held[key] {
		body = writeOf(key)
	}
	for key, document := range opens {
		if w.held[key] {
			want = append(want, document)
		}
	}

	var got []string
	switch way {
	case byWriteThrough:
		fromIndex = w.api.post(write, body).Header.Get("Fgaindex-Indexed") == "true"
	case byWaitForSync:
		require.NoError(w, w.store.Post(w.Context(), "write", json.RawMessage(body), nil))
		require.NoError(w, w.pool.QueryRow(w.Context(), `SELECT fga.wait_for_sync(timeout => '50 seconds', subject => $1)`, "user:"+w.user).Scan(&fromIndex))
	case byHigherConsistency:
		require.NoError(w, w.store.Post(w.Context(), "write", json.RawMessage(body), nil))
		page := w.api.get("/v1/documents?user=user:" + w.user + higher)
		assert.ElementsMatch(w, want, page.ids(), "%s, then a page from %s", body, page.from())
		return page.Source == "index"
	}
	if fromIndex {
		require.NoError(w, w.pool.QueryRow(w.Context(), `SELECT ARRAY(SELECT fga.user_document_ids($1, 'can_view'))`, w.user).Scan(&got))
		assert.ElementsMatch(w, want, got, "%s, then SQL, by way %d", body, way)
	}
	return fromIndex
}

func TestManyWritersReadTheirOwnWrites(t *testing.T) {
	t.Parallel()
	const writers, stepsPerLeader = 8, 12 // for each way
	r := newRig(t, testenv.NewStore(t, workload.Model))
	r.exec(`CREATE TABLE documents AS SELECT unnest('{a,b,c}'::text[]) AS id`)
	r.write("document:b#viewer@team:sales#member", "document:c#parent@folder:plans")
	start := func() *testenv.Process {
		flags := r.indexerFlags("--index=document#can_view", rereading, "--lease=3s")
		return testenv.Spawn(t, testenv.Binary(t, "indexer"), append([]string{"run"}, flags...), nil)
	}
	leader := start()
	testenv.Eventually(t, r.synced(time.Now()))
	api := r.serve(`listings: {documents: {type: document, table: documents}}`, "--forward=all", patientSync)

	var (
		indexed [ways]atomic.Int64
		done    atomic.Bool
		running sync.WaitGroup
	)
	defer running.Wait()
	defer done.Store(true)
	for n := range writers {
		w := ownWriter{rig: r, api: api, user: fmt.Sprint("writer", n), random: rand.New(rand.NewPCG(1, uint64(n))), held: map[string]bool{}}
		running.Go(func() {
			for !done.Load() {
				if way := w.random.IntN(ways); w.step(way) {
					indexed[way].Add(1)
				}
			}
		})
	}
	awaitSteps := func() {
		t.Helper()
		for way := range indexed {
			goal := indexed[way].Load() + stepsPerLeader
			testenv.Eventually(t, func() error {
				if indexed[way].Load() < goal && !t.Failed() {
					return fmt.Errorf("the index does not answer by way %d", way)
				}
				return nil
			})
		}
	}
	for _, end := range []func(*testenv.Process){func(p *testenv.Process) { p.Terminate() }, (*testenv.Process).Kill} {
		standby := start()
		awaitSteps()
		end(leader)
		leader = standby
	}
	awaitSteps()
}

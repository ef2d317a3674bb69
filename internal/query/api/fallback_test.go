package api_test

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func (c client) awaitSource(path, source string) {
	c.Helper()
	testenv.Eventually(c, func() error {
		if a := c.try(path, ""); a.Source != source {
			return errors.New(a.Body)
		}
		return nil
	})
}

func TestARevocationOutlivesADeadIndexer(t *testing.T) {
	t.Parallel()
	const anne = "/v1/documents?user=user:anne"
	r := smallDrive(t)
	proxy := testenv.NewHTTPProxy(t, r.store.Server.URL)
	c := r.serve(documents, "--max-staleness=2s", "--api-url="+proxy.URL)
	early := c.get(anne)
	assert.Equal(t, "building", early.Reason)

	indexer := testenv.Spawn(t, testenv.Binary(t, "indexer"), append([]string{"run"}, r.indexerFlags(driveIndex)...), nil)
	c.awaitSource(anne, "index")
	lenient := r.serve(documents, "--api-url="+proxy.URL)
	calls := proxy.Requests("")
	assert.Equal(t, early.Items, lenient.get(anne).Items)
	lenient.get(anne + "&access_source=true")
	lenient.get("/v1/documents/c/why?user=user:anne")
	assert.Equal(t, calls, proxy.Requests(""), "the index path called OpenFGA")

	indexer.Kill()
	r.revoke("folder:plans#editor@team:sales#member")
	r.write("document:f#viewer@user:anne")
	assert.Contains(t, lenient.get(anne).ids(), "c", "the index is still taken for fresh")
	assert.Equal(t, []string{"e", "d", "b"}, lenient.get(anne+"&confirm=true&limit=3").ids())
	assert.Equal(t, []string{"f", "e", "d", "b", "a"}, lenient.get(anne+higher).ids())

	r.revoke("document:a#owner@user:anne")
	assert.Empty(t, lenient.get(anne+"&confirm=true&q=secret").Items, "a value that is no longer hers must not match")
	r.write("document:a#owner@user:anne")

	c.awaitSource(anne, "openfga")
	page := c.get(anne + "&count=true")
	assert.Equal(t, []string{"f", "e", "d", "b", "a"}, page.ids())
	assert.Equal(t, 5, page.Total)
	assert.Equal(t, "stale", page.Reason)
	assert.True(t, page.Complete)
	assert.NotEmpty(t, page.Header.Get("Fgaindex-Synced-At"))
	assert.Equal(t, page.Items, c.post("/v1/documents/query", `{"user": "user:anne"}`).Items)
	assert.Equal(t, http.StatusNotFound, c.try("/v1/documents/c?user=user:anne", "").Status)
	assert.Empty(t, c.get("/v1/documents/c/users").Users)
	assert.Empty(t, c.post(listUsers, usersOf("c")).Users)
	why := c.get("/v1/documents/c/why?user=user:anne")
	assert.False(t, why.Allowed)
	assert.Empty(t, why.Chain)
	assert.Len(t, c.get("/v1/documents/b/why?user=user:anne").Chain, 2)
	for _, route := range []string{listObjects, "/stores/{store}/streamed-list-objects"} {
		body := c.post(route, objectsOf("user:anne")).Body
		assert.NotContains(t, body, "document:c")
		assert.Contains(t, body, "document:f")
	}
	assert.Regexp(t, `fgaindex_query_fallbacks_total\{reason="stale"\} [1-9]`, c.get("/metrics").Body)

	proxy.Inject(func(*http.Request) int { return http.StatusInternalServerError })
	for path, body := range map[string]string{anne: "", "/v1/documents/a?user=user:anne": "", "/v1/documents/a/users": "",
		"/v1/documents/a/why?user=user:anne": "", listObjects: objectsOf("user:anne"), listUsers: usersOf("a")} {
		assert.Equal(t, http.StatusServiceUnavailable, c.try(path, body).Status, path)
	}
}

func TestStalenessIsDecidedForEachUser(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.indexOnce(driveIndex)
	r.exec(`INSERT INTO fga._stale VALUES ('user:anne', now() - interval '2 hours')`)
	c := r.serve(documents)
	assert.Equal(t, "stale", c.get("/v1/documents?user=user:anne").Reason)
	assert.Equal(t, "index", c.get("/v1/documents?user=user:bob").Source)
	assert.Equal(t, "stale", c.get("/v1/documents/f/users").Reason)

	preview := c.post("/v1/documents/query", `{"user": "user:bob", "contextual_tuples": [{"user": "user:bob", "relation": "owner", "object": "document:b"}]}`)
	assert.Equal(t, []string{"f", "d", "b"}, preview.ids())
	assert.Equal(t, "secret 7", preview.Items[2]["internal_notes"])
}

func TestAFallbackKeepsToTheIndexersPin(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.indexOnce(driveIndex, "--model-id="+r.store.ModelID)
	latest, err := r.store.WriteModel(t.Context(), strings.ReplaceAll(workload.Model, " but not blocked", ""))
	require.NoError(t, err)
	c := r.serve(documents)
	assert.NotContains(t, c.get("/v1/documents?user=user:anne"+higher).ids(), "g")
	named := c.post(listObjects, `{"type": "document", "relation": "can_view", "user": "user:anne", "authorization_model_id": "`+latest+`"}`)
	assert.Contains(t, named.Objects, "document:g")
	assert.Equal(t, "model", named.Header.Get("Fgaindex-Fallback-Reason"))
}

func TestOpenFGAsRoutesOutlivePostgres(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.indexOnce(driveIndex)
	c := r.serve(documents)
	assert.Equal(t, "index", c.post(listObjects, objectsOf("user:anne")).Header.Get("Fgaindex-Source"))
	r.exec(`DROP FUNCTION fga.synced_at`)
	a := c.post(listObjects, objectsOf("user:anne"))
	assert.Len(t, a.Objects, 5)
	assert.Equal(t, "database", a.Header.Get("Fgaindex-Fallback-Reason"))
	assert.Equal(t, http.StatusServiceUnavailable, c.try("/v1/documents?user=user:anne", "").Status)
}

func TestACutStreamIsReportedAndFilled(t *testing.T) {
	t.Parallel()
	r := bigDrive(t, testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Flags: []string{"--listObjects-deadline=2ms"}}))
	r.indexOnce(driveIndex)
	const admin = "/v1/documents?user=user:o0-u0&limit=20"
	want := r.serve(documents).get("/v1/documents?user=user:o0-u0&limit=41").ids()
	r.write("document:" + want[0] + "#blocked@user:o0-u0")
	for _, deadline := range []string{"2ms", "1m"} { // the second is wrong, and the cut is found all the same
		c := r.serve(documents, "--max-staleness=0s", "--list-deadline="+deadline)
		first := c.get(admin)
		assert.Equal(t, "openfga", first.Source)
		assert.False(t, first.Complete)
		assert.Equal(t, want[1:], append(first.ids(), c.get(admin+"&cursor="+first.NextCursor).ids()...))
		assert.Equal(t, "false", c.post(listObjects, objectsOf("user:old")).Header.Get("Fgaindex-Complete"))
	}
}

func TestFallbacksAreSharedAndBounded(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	proxy := testenv.NewHTTPProxy(t, r.store.Server.URL)
	c := r.serve("", "--api-url="+proxy.URL, "--max-fallbacks=1", "--max-staleness=10000d")
	var (
		held    atomic.Int64
		release = make(chan struct{})
		refused = make(chan struct{}, 100)
		clients sync.WaitGroup
	)
	proxy.Inject(func(request *http.Request) int {
		if strings.HasSuffix(request.URL.Path, "list-objects") {
			held.Add(1)
			<-release
		}
		return 0
	})
	ask := func(user string) {
		clients.Go(func() {
			if c.try(listObjects, objectsOf(user)).Status == http.StatusServiceUnavailable {
				refused <- struct{}{}
			}
		})
	}
	for i := range 12 {
		ask(fmt.Sprint("user:", i))
	}
	for range 3 { // one runs and eight wait
		<-refused
	}
	assert.LessOrEqual(t, held.Load(), int64(1))
	close(release)
	clients.Wait()

	c = r.serve("", "--api-url="+proxy.URL, "--max-staleness=10000d")
	const crowd = 8
	var streams atomic.Int64
	proxy.Inject(func(request *http.Request) int {
		if strings.HasSuffix(request.URL.Path, "list-objects") && streams.Add(1) == 1 {
			assert.NoError(t, testenv.Await(t.Context(), func() error {
				if !strings.Contains(c.get("/metrics").Body, fmt.Sprint("fgaindex_query_openfga_waiting ", crowd)) {
					return errors.New("not all have arrived")
				}
				return nil
			}))
		}
		return 0
	})
	for range crowd {
		clients.Go(func() { assert.Len(t, c.try(listObjects, objectsOf("user:anne")).Objects, 5) })
	}
	clients.Wait()
	require.EqualValues(t, 1, streams.Load())
}

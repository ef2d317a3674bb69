package api_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

const (
	write = "/stores/{store}/write"
	read  = "/stores/{store}/read"
)

func writeOf(key string) string  { return `{"writes": {"tuple_keys": [` + keyJSON(key) + `]}}` }
func deleteOf(key string) string { return `{"deletes": {"tuple_keys": [` + keyJSON(key) + `]}}` }

// status sends a request of any method, with headers given as pairs, and gives the answer's status.
func (c client) status(method, path, body string, headers ...string) int {
	c.Helper()
	request, err := http.NewRequestWithContext(c.Context(), method, c.url+strings.ReplaceAll(path, "{store}", c.store), strings.NewReader(body))
	require.NoError(c, err)
	request.Header.Set("Authorization", "Bearer "+c.token)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := c.http.Do(request)
	require.NoError(c, err)
	require.NoError(c, response.Body.Close())
	return response.StatusCode
}

func TestWhatIsForwardedAndForWhom(t *testing.T) {
	t.Parallel()
	r, i := smallDrive(t), newIssuer(t)
	serve := func(forward string) client { return r.serve("", i.flags("--forward="+forward)...).as("first-key") }
	none, reads, all, oracle := serve("none"), serve("reads"), serve("all"), r.direct()
	const grant = "document:new#owner@user:anne"

	for _, request := range [][2]string{
		{"/stores/{store}"}, {"/stores/{store}/changes?page_size=2&type=document"}, {"/stores/{store}/authorization-models"},
		{"/stores/{store}/authorization-models/" + r.store.ModelID}, {"/stores/{store}/assertions/" + r.store.ModelID},
		{read, `{"page_size": 3}`}, {"/stores/{store}/expand", `{"tuple_key": {"object": "document:c", "relation": "can_view"}}`},
		{read, `{"page_size": 1000}`}, {read, `{`}, {"/stores/{store}/authorization-models/01ARZ3NDEKTSV4RRFFQ69G5FAV"},
	} {
		path, body := request[0], request[1]
		want, got := oracle.try(path, body), reads.try(path, body)
		assert.Equal(t, want.Status, got.Status, request)
		assert.Equal(t, want.Body, got.Body, request)
		assert.Contains(t, none.try(path, body).Message, "--forward reads")
		assert.Equal(t, http.StatusForbidden, all.as(i.token(nil)).try(path, body).Status, request)
	}
	assert.Contains(t, reads.try(write, writeOf(grant)).Message, "--forward all")
	assert.Equal(t, http.StatusForbidden, all.as(i.token(nil)).try(write, writeOf(grant)).Status)
	assert.Equal(t, http.StatusUnauthorized, all.as("").try(write, writeOf(grant)).Status)
	assert.Equal(t, http.StatusForbidden, all.status(http.MethodPost, write, writeOf(grant), "Origin", "https://other.example"))

	other := testenv.NewStore(t, workload.Model)
	assert.Equal(t, http.StatusNotFound, all.try("/stores/"+other.ID+"/write", writeOf(grant)).Status)
	assert.Equal(t, "false", all.post(write+"?store_id="+other.ID, `{"store_id": "`+other.ID+`", `+writeOf(grant)[1:]).Header.Get("Fgaindex-Indexed"))
	assert.Contains(t, all.get("/stores/{store}/changes?storeId="+other.ID).Body, "document:new")
	tuples, err := other.Tuples(t.Context())
	require.NoError(t, err)
	assert.Empty(t, tuples, "only the path names a store")

	for _, route := range []string{"POST /stores", "GET /stores", "DELETE /stores/{store}"} {
		method, path, _ := strings.Cut(route, " ")
		assert.Equal(t, http.StatusForbidden, all.status(method, path, `{"name": "mine"}`), route)
	}
	assert.Equal(t, http.StatusOK, all.status(http.MethodGet, "/stores/{store}", "", "X-HTTP-Method-Override", http.MethodDelete))
	assert.Equal(t, http.StatusBadRequest, all.try("/stores/{store}/authorization-models/..%2F..%2F"+other.ID, "").Status)
	oracle.get("/stores/{store}")
	assert.Equal(t, http.StatusNoContent, all.status(http.MethodPut, "/stores/{store}/assertions/"+r.store.ModelID, `{"assertions": []}`))
}

func TestAWriteIsSentOnceWithQueryapisCredential(t *testing.T) {
	t.Parallel()
	var (
		writes atomic.Int64
		answer atomic.Pointer[http.HandlerFunc]
	)
	gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		assert.Equal(t, []string{"Bearer own-token"}, request.Header.Values("Authorization"))
		body, _ := io.ReadAll(request.Body)
		if !strings.HasSuffix(request.URL.Path, "/write") {
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, "{}")
			return
		}
		assert.Equal(t, ` {"as": "typed"} `, string(body))
		writes.Add(1)
		(*answer.Load())(w, request)
	}))
	t.Cleanup(gateway.Close)
	token := filepath.Join(t.TempDir(), "token")
	require.NoError(t, os.WriteFile(token, []byte("own-token"), 0o600))
	c := newRig(t, testenv.NewStore(t, "")).serve("", "--api-url="+gateway.URL, "--api-token-file="+token, "--api-keys=first-key", "--forward=all").as("first-key")

	for _, status := range []int{http.StatusConflict, http.StatusTooManyRequests, http.StatusInternalServerError, http.StatusServiceUnavailable} {
		answer.Store(new(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Retry-After", "7")
			w.WriteHeader(status)
			_, _ = io.WriteString(w, "not now")
		})))
		refusal := c.try(write, ` {"as": "typed"} `)
		assert.Equal(t, status, refusal.Status)
		assert.Equal(t, "not now", refusal.Body)
		assert.Equal(t, "7", refusal.Header.Get("Retry-After"))
		assert.Equal(t, "false", refusal.Header.Get("Fgaindex-Indexed"))
		assert.EqualValues(t, 1, writes.Swap(0))
	}

	// Go's transport sends a request with this header again when a connection that it reused breaks.
	answer.Store(new(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })))
	assert.Equal(t, http.StatusServiceUnavailable, c.status(http.MethodPost, write, ` {"as": "typed"} `, "Idempotency-Key", "1"))
	assert.EqualValues(t, 1, writes.Swap(0))
}

func TestAnAcceptedWriteNeverFailsForTheIndex(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.indexOnce(driveIndex)
	postgres := testenv.NewTCPProxy(t, r.database)
	c := r.serve("", "--forward=all", "--database-url="+postgres.URL, "--sync-wait=100ms")
	impatient := r.serve("", "--forward=all", "--sync-wait=1h", "--request-timeout=3s")
	requireUnindexed := func(c client, key string) {
		t.Helper()
		a := c.post(write, writeOf(key))
		assert.JSONEq(t, "{}", a.Body)
		assert.Equal(t, "false", a.Header.Get("Fgaindex-Indexed"))
		allowed, err := r.store.Check(t.Context(), tuple.ParseKey(key))
		require.NoError(t, err)
		assert.True(t, allowed)
	}
	requireUnindexed(c, "document:no-indexer#owner@user:anne")
	requireUnindexed(impatient, "document:past-the-timeout#owner@user:anne")
	postgres.BlackHole()
	requireUnindexed(c, "document:no-postgres#owner@user:anne")
	postgres.Heal()
}

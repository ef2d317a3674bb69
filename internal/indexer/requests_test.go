package indexer_test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/indexer"
	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
)

// gateway stands in front of OpenFGA. Its handler may answer a request itself, or pass it to next.
func (r *rig) gateway(handle func(w http.ResponseWriter, request *http.Request, next *httputil.ReverseProxy)) string {
	target, err := url.Parse(r.store.Server.URL)
	require.NoError(r, err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		next := httputil.NewSingleHostReverseProxy(target)
		next.ErrorHandler = func(http.ResponseWriter, *http.Request, error) {} // the indexer has stopped
		handle(w, request, next)
	}))
	r.Cleanup(server.Close)
	return server.URL
}

func TestAModelIsDownloadedOnlyWhenItIsNew(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	proxy := testenv.NewHTTPProxy(t, r.store.Server.URL)
	downloads := func() int { return proxy.Requests("/authorization-models") + proxy.Requests(r.store.ModelID) }
	for _, pin := range []string{r.store.ModelID, ""} {
		stop := r.start("--api-url", proxy.URL, "--model-id="+pin)
		r.synced()
		before := downloads()
		for _, key := range series(3, "document:"+pin+"d%d#viewer@user:anne") {
			r.write(key)
			r.synced()
		}
		require.Equal(t, before, downloads())
		stop()
	}
}

func TestANewModelIsSeenThroughAGatewayThatHidesChecks(t *testing.T) {
	for name, hide := range map[string]func(*http.Response){
		"no header": func(response *http.Response) { response.Header.Del("Openfga-Authorization-Model-Id") },
		"forbidden": func(response *http.Response) { response.StatusCode = http.StatusForbidden },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, workload.Model, canView...)
			r.write(blockedBob...)
			r.start("--api-url", r.gateway(func(w http.ResponseWriter, request *http.Request, next *httputil.ReverseProxy) {
				if strings.HasSuffix(request.URL.Path, "/check") {
					next.ModifyResponse = func(response *http.Response) error { hide(response); return nil }
				}
				next.ServeHTTP(w, request)
			}))
			r.synced()
			r.model(withoutBlocks)
			r.synced()
			require.Equal(t, []string{"anne a", "bob a"}, r.rows())
		})
	}
}

func TestRetryAfterIsObeyed(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	var (
		limited atomic.Bool
		mu      sync.Mutex
		refused time.Time
		early   int
	)
	r.start("--api-url", r.gateway(func(w http.ResponseWriter, request *http.Request, next *httputil.ReverseProxy) {
		if strings.HasSuffix(request.URL.Path, "/changes") {
			mu.Lock()
			defer mu.Unlock()
			if limited.CompareAndSwap(true, false) {
				refused = time.Now()
				w.Header().Set("Retry-After", "2")
				http.Error(w, `{"code": "rate_limit_exceeded"}`, http.StatusTooManyRequests)
				return
			}
			if time.Since(refused) < 2*time.Second {
				early++
			}
		}
		next.ServeHTTP(w, request)
	}))
	r.synced()
	limited.Store(true)
	r.synced()
	mu.Lock()
	defer mu.Unlock()
	require.False(t, refused.IsZero())
	require.LessOrEqual(t, early, 1, "only a request that was already on its way may come early")
}

func TestARateLimitDelaysAStartAndACommandButFailsNeither(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	r.write("document:a#viewer@user:anne")
	limited := func() []string { // refuses the first call of each route
		var seen sync.Map
		return []string{"--api-url", r.gateway(func(w http.ResponseWriter, request *http.Request, next *httputil.ReverseProxy) {
			if _, again := seen.LoadOrStore(request.URL.Path, true); again {
				next.ServeHTTP(w, request)
				return
			}
			w.Header().Set("Retry-After", "0.2")
			w.WriteHeader(http.StatusTooManyRequests)
		})}
	}
	require.Equal(t, 1, r.plan(limited()...).Tuples)
	r.start(limited()...)
	r.synced()
	require.NoError(t, r.command(func(x *indexer.Indexer) error {
		return x.Verify(t.Context(), false, func(_ string, report reconcile.Report) { require.Zero(t, report.Unanswered) })
	}, append(limited(), "--reconcile-rate", "1000")...))
}

// OpenFGA's tokens lapse when its encryption key or its datastore changes.
func TestAFirstBuildStartsAgainIfItsTokenIsRejected(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	r.load(series(150, "document:d%d#viewer@user:anne"))
	var starts atomic.Int64
	r.start("--api-url", r.gateway(func(w http.ResponseWriter, request *http.Request, next *httputil.ReverseProxy) {
		body, _ := io.ReadAll(request.Body)
		if request.URL.Query().Has("start_time") {
			starts.Add(1)
		}
		if starts.Load() < 2 {
			body = bytes.Replace(body, []byte(`"continuation_token":"`), []byte(`"continuation_token":"A`), 1)
		}
		request.Body, request.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
		next.ServeHTTP(w, request)
	}))
	r.synced()
	require.Len(t, r.rows(), 150)
}

func TestTheRequestLimitHoldsThroughABuildAndWrites(t *testing.T) {
	const limit = 10
	r := newRig(t, workload.Model, "--index", "document#can_view", "--max-requests-per-second", "10")
	r.write(series(250, "document:d%d#viewer@user:anne")...)
	proxy, began := testenv.NewHTTPProxy(t, r.store.Server.URL), time.Now()
	r.start("--api-url", proxy.URL)
	r.synced()
	r.remove("document:d7#viewer@user:anne")
	r.synced()
	require.Equal(t, r.viewers(), r.rows())
	require.LessOrEqual(t, float64(proxy.Requests("")), 1+limit*time.Since(began).Seconds())
}

// Each old server takes minutes to build, so a gateway gives their answers. TESTENV_OPENFGA runs any test on a real one.
func TestAnOpenFGAThatIsTooOldIsRefused(t *testing.T) {
	for version, read := range map[string]func(w http.ResponseWriter, body []byte) (answered bool){
		"1.5.9": func(w http.ResponseWriter, _ []byte) bool {
			http.Error(w, `{"code": "validation_error", "message": "Consistency parameters are not enabled."}`, http.StatusBadRequest)
			return true
		},
		"1.5.0": func(w http.ResponseWriter, _ []byte) bool { _, _ = io.WriteString(w, `{"tuples": []}`); return true },
		"1.6.0": func(http.ResponseWriter, []byte) bool { return false },
	} {
		t.Run(version, func(t *testing.T) {
			r := newRig(t, workload.Model, canView...)
			r.write(series(150, "document:d%d#viewer@user:anne")...)
			old := r.gateway(func(w http.ResponseWriter, request *http.Request, next *httputil.ReverseProxy) {
				body, _ := io.ReadAll(request.Body)
				query := request.URL.Query()
				query.Del("start_time")
				request.Body, request.URL.RawQuery = io.NopCloser(bytes.NewReader(body)), query.Encode()
				switch {
				case strings.HasSuffix(request.URL.Path, "/batch-check"):
					http.Error(w, `{"code": "undefined_endpoint", "message": "Not Found"}`, http.StatusNotFound)
				case !strings.HasSuffix(request.URL.Path, "/read") || !read(w, body):
					next.ServeHTTP(w, request)
				}
			})
			if version != "1.6.0" {
				err := r.command(func(x *indexer.Indexer) error { return x.Run(r.Context()) }, "--api-url", old)
				require.ErrorContains(t, err, "upgrade it to 1.6.0 or later")
				return
			}
			r.start("--api-url", old)
			r.synced()
			r.remove("document:d7#viewer@user:anne")
			r.synced()
			require.Equal(t, r.viewers(), r.rows())
		})
	}
}

package testenv

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync"
	"testing"
)

// HTTPProxy stands in front of OpenFGA, counts requests, and refuses those it is told to.
type HTTPProxy struct {
	URL string

	mu       sync.Mutex
	fault    func(*http.Request) int
	requests map[string]int
	injected int
}

// NewHTTPProxy forwards to an HTTP server until the test ends.
func NewHTTPProxy(t testing.TB, targetURL string) *HTTPProxy {
	t.Helper()
	target, err := url.Parse(targetURL)
	must(t, err)
	transport := &http.Transport{MaxIdleConnsPerHost: 32}
	forward := httputil.NewSingleHostReverseProxy(target)
	forward.Transport, forward.ErrorLog = transport, log.New(io.Discard, "", 0)
	p := &HTTPProxy{requests: map[string]int{}}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status := p.judge(r)
		if status == 0 {
			forward.ServeHTTP(w, r)
			return
		}
		code := "internal_error"
		if status == http.StatusTooManyRequests {
			code = "rate_limit_exceeded"
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = fmt.Fprintf(w, `{"code":%q,"message":"injected fault"}`, code)
	}))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
		transport.CloseIdleConnections()
	})
	p.URL = server.URL
	return p
}

func (p *HTTPProxy) judge(r *http.Request) int {
	p.mu.Lock()
	p.requests[r.URL.Path]++
	fault := p.fault
	p.mu.Unlock()
	if fault == nil {
		return 0
	}
	status := fault(r)
	if status != 0 {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.injected++
	}
	return status
}

// Inject has fault decide on each request: a status to refuse it with, or 0 to forward it.
// It is called concurrently, and may block to hold a request back. Nil forwards everything.
func (p *HTTPProxy) Inject(fault func(*http.Request) int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.fault = fault
}

// Injected counts the requests refused so far.
func (p *HTTPProxy) Injected() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.injected
}

// Requests counts the requests so far whose path ends in suffix, such as "/read".
func (p *HTTPProxy) Requests(suffix string) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	total := 0
	for path, n := range p.requests {
		if strings.HasSuffix(path, suffix) {
			total += n
		}
	}
	return total
}

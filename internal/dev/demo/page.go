package main

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

//go:embed page
var assets embed.FS

// shortShare is how long an expiring share lasts.
const shortShare = 8 * time.Second

// page plays the application: it serves "My Drive", writes tuples and relays events.
type page struct {
	*stack
	mu    sync.Mutex
	state pageState
}

type pageState struct {
	People       []person `json:"people"`
	Folders      []string `json:"folders"`
	ShareSeconds float64  `json:"share_seconds"`
	Paused       bool     `json:"paused"`
	// Shares maps "user folder" to the end of the share, which is null if it has none.
	Shares map[string]*time.Time `json:"shares"`
}

func (s *stack) servePage() error {
	p := &page{stack: s, state: pageState{People: people, ShareSeconds: shortShare.Seconds(), Shares: map[string]*time.Time{}}}
	for _, dept := range departments {
		p.state.Folders = append(p.state.Folders, dept.name)
	}
	files, err := fs.Sub(assets, "page")
	if err != nil {
		return err
	}
	queryapi, err := url.Parse(s.queryURL)
	if err != nil {
		return err
	}
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(files))
	mux.Handle("GET /v1/", &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(queryapi) },
		// The default logs every request that the browser abandons.
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, err error) {
			http.Error(w, err.Error(), http.StatusBadGateway)
		},
	})
	mux.HandleFunc("GET /demo/events", p.relayEvents)
	mux.HandleFunc("GET /demo/list-objects", p.countInOpenFGA)
	mux.Handle("GET /demo/state", p.action(func(*http.Request) error { return nil }))
	mux.Handle("POST /demo/share", p.action(p.share))
	mux.Handle("POST /demo/revoke", p.action(p.revoke))
	mux.Handle("POST /demo/share-document", p.action(p.shareWith))
	mux.Handle("POST /demo/rename", p.action(p.rename))
	mux.Handle("POST /demo/pause", p.action(p.togglePause))

	listener, err := net.Listen("tcp", testenv.FreeAddr())
	if err != nil {
		return err
	}
	server := &http.Server{Handler: http.NewCrossOriginProtection().Handler(mux), ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // until Close
	s.onClose(func() { _ = server.Close() })
	s.pageURL = "http://" + listener.Addr().String()
	return nil
}

// action runs one change at a time and answers with the state after it.
func (p *page) action(change func(*http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		p.mu.Lock()
		defer p.mu.Unlock()
		if err := change(r); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(p.state)
	}
}

func (p *page) share(r *http.Request) error {
	if err := p.revoke(r); err != nil { // a share that has lapsed is still a tuple
		return err
	}
	user, folder := r.FormValue("user"), r.FormValue("folder")
	grant := tuple.Tuple{Key: folderGrant(user, folder)}
	var end *time.Time
	if r.FormValue("briefly") == "true" {
		end = new(time.Now().Add(shortShare))
		grant.Condition, grant.Context = "until", fmt.Sprintf(`{"expires_at":%q}`, end.Format(time.RFC3339Nano))
	}
	if err := p.store.Write(r.Context(), grant); err != nil {
		return err
	}
	p.state.Shares[user+" "+folder] = end
	return nil
}

func (p *page) revoke(r *http.Request) error {
	user, folder := r.FormValue("user"), r.FormValue("folder")
	if !slices.Contains(p.state.Folders, folder) || !isPerson(user) {
		return errors.New("no such user or folder")
	}
	if _, shared := p.state.Shares[user+" "+folder]; !shared {
		return nil
	}
	if err := p.store.Delete(r.Context(), folderGrant(user, folder)); err != nil {
		return err
	}
	delete(p.state.Shares, user+" "+folder)
	return nil
}

func (p *page) togglePause(*http.Request) error {
	p.state.Paused = !p.state.Paused
	if p.state.Paused {
		p.indexer.Freeze()
	} else {
		p.indexer.Thaw()
	}
	return nil
}

func (p *page) countInOpenFGA(w http.ResponseWriter, r *http.Request) {
	count, err := p.listObjects(r.Context(), r.FormValue("user"), "document")
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(count)
}

// relayEvents passes the indexer's NATS events to the browser as server-sent events.
func (p *page) relayEvents(w http.ResponseWriter, r *http.Request) {
	messages := make(chan *nats.Msg, 1024)
	subscription, err := p.events.ChanSubscribe("fgaindex."+p.store.ID+".>", messages)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	defer func() { _ = subscription.Unsubscribe() }()
	w.Header().Set("Content-Type", "text/event-stream")
	for http.NewResponseController(w).Flush() == nil {
		select {
		case <-r.Context().Done():
			return
		case message := <-messages:
			_, _ = fmt.Fprintf(w, "data: %s\n\n", message.Data)
		}
	}
}

package indexer

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/fgaindex/fgaindex/internal/indexer/pipeline"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// currentWithin is the most lag with which an index counts as ready, beyond its polling interval.
const currentWithin = 5 * time.Second

const statusTimeout = 3 * time.Second

// health is a store's status as this process sees it.
type health struct {
	postgres.Status
	Leading   bool `json:"leading"`
	Ready     bool `json:"ready"`
	postponed bool // the tables or the sort keys are not as the settings ask
	deleted   bool // a tenant that is gone, and whose index grants nothing
}

// health reads each store's status. Without Postgres it ages the last one, so that the lag still grows.
func (x *Indexer) health(ctx context.Context) []health {
	ctx, cancel := context.WithTimeout(ctx, statusTimeout)
	defer cancel()
	all := []health{}
	for _, s := range x.knownStores() {
		asked := time.Now()
		status, err := s.Schema.Status(ctx, x.shared.Pool)
		s.locked(func() {
			if err == nil && s.state.validated {
				s.state.status, s.state.statusAt = status, asked
			}
			h := health{Status: s.state.status, Leading: s.state.leading, postponed: s.state.leading && s.Postponed() != ""}
			h.Schema, h.StoreID = string(s.Schema), s.ID
			if h.LagSeconds != nil {
				lag := time.Duration(*h.LagSeconds*float64(time.Second)) + time.Since(s.state.statusAt)
				h.LagSeconds = new(lag.Seconds())
				// It must have synced since this process started, or it might still follow older settings.
				h.Ready = h.Problem == "" && lag < min(time.Since(x.started), currentWithin+max(x.settings.Poll, x.settings.IdlePoll))
			}
			if !s.state.validated {
				h.Activity = s.Activity()
			}
			h.deleted = x.settings.SeveralStores() && (h.Problem == pipeline.ProblemStoreDeleted || openfga.IsStoreGone(s.state.refusal) && x.settings.DiscoverStores)
			if s.state.refusal != nil {
				h.State, h.Problem, h.Ready = "refused", s.state.refusal.Error(), false
			}
			all = append(all, h)
		})
	}
	return all
}

// Handler serves /healthz, /readyz, /status and /metrics.
func (x *Indexer) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(x.metrics.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		if reason := x.unready(r.Context()); reason != "" {
			http.Error(w, reason, http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintln(w, "ready")
	})
	mux.HandleFunc("GET /status", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if all := x.health(r.Context()); x.settings.SeveralStores() || len(all) != 1 {
			_ = json.NewEncoder(w).Encode(all)
		} else {
			_ = json.NewEncoder(w).Encode(all[0])
		}
	})
	return mux
}

// unready gives the reason, if there is one. Among many stores, a broken one is none.
func (x *Indexer) unready(ctx context.Context) string {
	if !x.running.Load() {
		return "starting"
	}
	for _, h := range x.health(ctx) {
		switch {
		case h.Ready, h.Problem != "" && x.settings.SeveralStores():
		case h.Problem != "":
			return h.Problem
		case h.SyncedAt == nil && h.Activity != "":
			return fmt.Sprintf("store %s is not built yet: %s", h.StoreID, h.Activity)
		case h.SyncedAt == nil:
			return fmt.Sprintf("store %s is not built yet", h.StoreID)
		default:
			return fmt.Sprintf("store %s is %.1f s behind", h.StoreID, *h.LagSeconds)
		}
	}
	return ""
}

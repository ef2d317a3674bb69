package indexer

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// metrics counts what this process does, and collects the rest from each store's status, so that
// standbys report it too.
type metrics struct {
	registry *prometheus.Registry
	indexer  *Indexer

	counters []*prometheus.CounterVec // those whose only label is the store
	drift    *prometheus.CounterVec
}

func gauge(name, help string) *prometheus.Desc {
	return prometheus.NewDesc("fgaindex_"+name, help, []string{"store"}, nil)
}

var (
	lagGauge       = gauge("lag_seconds", "Time since synced_at, or since this process started if the index is not built.")
	staleGauge     = gauge("stale_users", "Subjects that a large change has made stale. A whole type counts as one.")
	outboxGauge    = gauge("outbox_depth", "Events that NATS has not acknowledged.")
	skippedGauge   = gauge("skipped_ids", "Ids left out because they are not in their id type's canonical form, or in the database's encoding.")
	leaderGauge    = gauge("leader", "1 if this process writes the store.")
	problemGauge   = gauge("problem", "1 if the store is refused, or some of its index grants nothing; status says why.")
	doubtGauge     = gauge("log_doubt", "1 while OpenFGA's change log may lack a write that was acknowledged; status says why.")
	postponedGauge = gauge("postponed", "1 on the leader while a sort key does not work, or a change of the tables waits; status says why.")
)

func newMetrics(x *Indexer) *metrics {
	registry := prometheus.NewRegistry()
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return promauto.With(registry).NewCounterVec(prometheus.CounterOpts{Name: "fgaindex_" + name, Help: help}, append([]string{"store"}, labels...))
	}
	shared := &x.shared
	shared.ChangesRead = counter("changes_read_total", "Entries read from OpenFGA's change log, each counted once.")
	shared.LateChanges = counter("late_changes_total", "Entries that landed behind the newest token, and were caught by the re-read.")
	shared.RowsWritten = counter("rows_written_total", "Access rows inserted and deleted.")
	m := &metrics{
		registry: registry, indexer: x, counters: []*prometheus.CounterVec{shared.ChangesRead, shared.LateChanges, shared.RowsWritten},
		drift: counter("drift_total", "Differences found by scheduled reconciliation.", "kind"),
	}
	registry.MustRegister(m, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

// initCounters makes a store's counters exist before they first move.
func (m *metrics) initCounters(storeID string) {
	for _, counter := range m.counters {
		counter.WithLabelValues(storeID)
	}
	for _, kind := range []string{"tuples", "rows", "checks"} {
		m.drift.WithLabelValues(storeID, kind)
	}
}

func (m *metrics) deleteCounters(storeID string) {
	for _, counter := range m.counters {
		counter.DeleteLabelValues(storeID)
	}
	m.drift.DeletePartialMatch(prometheus.Labels{"store": storeID})
}

// Describe implements prometheus.Collector.
func (m *metrics) Describe(out chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{lagGauge, staleGauge, outboxGauge, skippedGauge, leaderGauge, problemGauge, doubtGauge, postponedGauge} {
		out <- d
	}
}

// Collect implements prometheus.Collector.
func (m *metrics) Collect(out chan<- prometheus.Metric) {
	flag := map[bool]float64{true: 1}
	for _, h := range m.indexer.health(context.Background()) {
		if h.deleted { // nothing is left to alert on
			out <- prometheus.MustNewConstMetric(problemGauge, prometheus.GaugeValue, 0, h.StoreID)
			continue
		}
		lag := time.Since(m.indexer.started).Seconds()
		if h.LagSeconds != nil {
			lag = *h.LagSeconds
		}
		for d, value := range map[*prometheus.Desc]float64{
			lagGauge: lag, staleGauge: float64(h.StaleUsers), outboxGauge: float64(h.OutboxDepth), skippedGauge: float64(h.SkippedIDs),
			leaderGauge: flag[h.Leading], problemGauge: flag[h.Problem != ""], doubtGauge: flag[h.LogDoubt != ""], postponedGauge: flag[h.postponed],
		} {
			out <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, value, h.StoreID)
		}
	}
}

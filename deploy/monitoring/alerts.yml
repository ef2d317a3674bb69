# Prometheus alert rules. docs/operations.md says what to do about each failure.
# FgaindexDown expects the jobs to be named fgaindex-indexer and fgaindex-queryapi.
groups:
  - name: fgaindex
    rules:
      - alert: FgaindexDown
        expr: absent(up{job="fgaindex-indexer"} == 1) or up{job=~"fgaindex-.*"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} {{ $labels.instance }} does not answer"

      - alert: FgaindexNoLeader
        expr: max by (store) (fgaindex_leader) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No indexer writes store {{ $labels.store }}, so SQL joins miss its revocations"

      - alert: FgaindexLagging
        expr: min by (store) (fgaindex_lag_seconds) > 30
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Store {{ $labels.store }} is {{ $value | humanizeDuration }} behind OpenFGA, so SQL joins may show revoked access"

      - alert: FgaindexProblem
        expr: max by (store) (fgaindex_problem) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Store {{ $labels.store }} has a problem; `indexer status` names it"

      - alert: FgaindexLogInDoubt
        expr: max by (store) (fgaindex_log_doubt) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "OpenFGA's change log of store {{ $labels.store }} lags or cannot be trusted, so revocations come late; `indexer status` says why"

      - alert: FgaindexPostponed
        expr: max by (store) (fgaindex_postponed) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "In store {{ $labels.store }} a sort key does not work, or a change of the tables waits; `indexer status` says why"

      - alert: FgaindexDrift
        expr: sum by (store, kind) (increase(fgaindex_drift_total[2h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Reconciliation found drift ({{ $labels.kind }}) in store {{ $labels.store }}; look for a restored database, an edited table or too short a --window"

      - alert: FgaindexEventsWaiting
        expr: max by (store) (min_over_time(fgaindex_outbox_depth[5m])) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Events of store {{ $labels.store }} are not reaching NATS, so caches go stale"

      - alert: FgaindexSkippedIDs
        expr: max by (store) (fgaindex_skipped_ids) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} ids in store {{ $labels.store }} do not fit their --id-type, or the database's encoding, and are left out"

      - alert: FgaindexOpenFGAErrors
        expr: >-
          sum by (job) (rate(fgaindex_openfga_errors_total[5m]))
          / sum by (job) (rate(fgaindex_openfga_request_duration_seconds_count[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the calls from {{ $labels.job }} to OpenFGA fail"

      - alert: FgaindexFallingBack
        expr: sum by (reason) (rate(fgaindex_query_fallbacks_total{reason=~"stale|database"}[2m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "queryapi keeps answering from OpenFGA ({{ $labels.reason }}), which is slower"

      - alert: FgaindexQueryErrors
        expr: sum(rate(fgaindex_query_requests_total{code=~"5.."}[5m])) / sum(rate(fgaindex_query_requests_total[5m])) > 0.01
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of queryapi's requests fail"

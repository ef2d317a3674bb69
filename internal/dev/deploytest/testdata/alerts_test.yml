# Cases for `promtool test rules`. Each gives some metrics, one sample a minute, and the alerts that fire on them.
rule_files: [../../../../deploy/monitoring/alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy leader and its standby, with brief hiccups
    interval: 1m
    input_series:
      - &up {series: 'up{job="fgaindex-indexer", instance="a"}', values: 1x20}
      - {series: 'fgaindex_leader{store="S", instance="a"}', values: 1x20}
      - {series: 'fgaindex_leader{store="S", instance="b"}', values: 0x20}
      - {series: 'fgaindex_lag_seconds{store="S", instance="a"}', values: 0x13 45 0x5}
      - {series: 'fgaindex_lag_seconds{store="S", instance="b"}', values: 0x20}
      - {series: 'fgaindex_problem{store="S", instance="a"}', values: 0x14 1 0x4}
      - {series: 'fgaindex_outbox_depth{store="S", instance="a"}', values: 0x12 9 9 9 0x4}
      - {series: 'fgaindex_drift_total{store="S", kind="rows"}', values: 3x20}
      - {series: 'fgaindex_query_fallbacks_total{reason="consistency"}', values: 0+60x20}
      - {series: 'fgaindex_query_requests_total{code="200"}', values: 0+1000x20}
      - {series: 'fgaindex_query_requests_total{code="503"}', values: 0+1x20}
    promql_expr_test:
      - expr: &firing count by (alertname, store) (ALERTS{alertstate="firing"})
        eval_time: 15m
        exp_samples: []

  - name: no indexer is scraped
    interval: 1m
    input_series:
      - {series: 'up{job="fgaindex-queryapi", instance="q"}', values: 1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="FgaindexDown"}', value: 1}

  - name: a queryapi does not answer
    interval: 1m
    input_series:
      - *up
      - {series: 'up{job="fgaindex-queryapi", instance="q"}', values: 1 0x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="FgaindexDown"}', value: 1}

  - name: both indexers stand by
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_leader{store="S", instance="a"}', values: 1 0x20}
      - {series: 'fgaindex_leader{store="S", instance="b"}', values: 0x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="FgaindexNoLeader", store="S"}', value: 1}

  - name: synced_at stands still
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_lag_seconds{store="S"}', values: 0+60x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="FgaindexLagging", store="S"}', value: 1}

  - name: status names a problem
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_problem{store="S"}', values: 0 1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="FgaindexProblem", store="S"}', value: 1}

  - name: the change log keeps lagging
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_log_doubt{store="S"}', values: 0 1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="FgaindexLogInDoubt", store="S"}', value: 1}

  - name: a sort key has lost its column
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_postponed{store="S"}', values: 0 1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="FgaindexPostponed", store="S"}', value: 1}

  - name: reconciliation repairs a row
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_drift_total{store="S", kind="rows"}', values: 0 0 1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 5m
        exp_samples:
          - {labels: '{alertname="FgaindexDrift", store="S"}', value: 1}

  - name: the outbox never empties
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_outbox_depth{store="S"}', values: 0 1+1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="FgaindexEventsWaiting", store="S"}', value: 1}

  - name: ids do not fit their type
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_skipped_ids{store="S"}', values: 2x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="FgaindexSkippedIDs", store="S"}', value: 1}

  - name: one call to OpenFGA in ten fails
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_openfga_errors_total{job="fgaindex-indexer"}', values: 0+10x20}
      - {series: 'fgaindex_openfga_request_duration_seconds_count{job="fgaindex-indexer"}', values: 0+100x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="FgaindexOpenFGAErrors"}', value: 1}

  - name: the index stays stale
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_query_fallbacks_total{reason="stale"}', values: 0+60x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - {labels: '{alertname="FgaindexFallingBack"}', value: 1}

  - name: one request in twenty fails
    interval: 1m
    input_series:
      - *up
      - {series: 'fgaindex_query_requests_total{code="200"}', values: 0+95x20}
      - {series: 'fgaindex_query_requests_total{code="503"}', values: 0+5x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="FgaindexQueryErrors"}', value: 1}

package postgres

import (
	"context"
	"time"
)

// Status is the row of the status view.
type Status struct {
	Schema            string     `json:"schema"`
	StoreID           string     `json:"store_id"`
	ModelID           string     `json:"model_id"`
	SyncedAt          *time.Time `json:"synced_at"`
	LagSeconds        *float64   `json:"lag_seconds"`
	State             string     `json:"state"`
	Problem           string     `json:"problem"`
	Indexed           []string   `json:"indexed"`
	Layout            string     `json:"layout"`
	ClockParam        string     `json:"clock_param"`
	StaleUsers        int64      `json:"stale_users"`
	ConditionalTuples int64      `json:"conditional_tuples"`
	SkippedIDs        int64      `json:"skipped_ids"`
	OutboxDepth       int64      `json:"outbox_depth"`
	Leader            string     `json:"leader"`
	Activity          string     `json:"activity"`
	LogDoubt          string     `json:"log_doubt"` // why the change log may lag behind the writes
}

// Status reads the status view. It goes through JSON, so that it also reads the view of format 1, which has fewer columns.
func (s Schema) Status(ctx context.Context, q Querier) (Status, error) {
	var status Status
	err := q.QueryRow(ctx, s.SQL(`SELECT to_json(s) FROM (
		SELECT *, extract(epoch FROM clock_timestamp() - synced_at) AS lag_seconds FROM {schema}.status) s`)).Scan(&status)
	status.Schema = string(s)
	return status, s.explain(err)
}

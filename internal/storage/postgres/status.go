package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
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
	LogDoubt          string     `json:"log_doubt,omitempty" db:"-"` // why the change log may lag behind the writes; not in the view
}

// Status reads the status view.
func (s Schema) Status(ctx context.Context, q Querier) (Status, error) {
	rows, _ := q.Query(ctx, s.SQL(`SELECT $1::text, coalesce(store_id, ''), coalesce(model_id, ''), synced_at,
		extract(epoch FROM clock_timestamp() - synced_at)::float8, state, problem, indexed, coalesce(layout, ''), clock_param, stale_users,
		conditional_tuples, skipped_ids, outbox_depth, coalesce(leader, ''), coalesce(activity, '') FROM {schema}.status`), string(s))
	status, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[Status])
	if err == nil { // this fails on a schema of format 1, and for a role that may read only the view
		_ = q.QueryRow(ctx, s.SQL(`SELECT doubt FROM {schema}._feed`)).Scan(&status.LogDoubt)
	}
	return status, s.explain(err)
}

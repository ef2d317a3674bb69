package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// Definition says what the access tables hold.
type Definition struct {
	Version     int64 // grows with every change
	StoreID     string
	ModelID     string // empty until the first build
	Pinned      bool   // the indexer does not follow the latest model
	Model       string // JSON
	Tables      []catalog.Table
	ClockParam  string
	ClockTick   time.Duration
	Fingerprint string // of the rules that made the rows; empty when rows and mirror may disagree
	Problem     string // why some or all of the index grants nothing
}

// Definition reads the schema's definition.
func (s Schema) Definition(ctx context.Context, q Querier) (Definition, error) {
	var d Definition
	err := q.QueryRow(ctx, s.SQL(`SELECT version, coalesce(store_id, ''), coalesce(model_id, ''), coalesce(model, ''),
		tables, clock_param, (extract(epoch FROM clock_tick) * 1e9)::bigint, fingerprint, problem, pinned FROM {schema}._definition`)).
		Scan(&d.Version, &d.StoreID, &d.ModelID, &d.Model, &d.Tables, &d.ClockParam, (*int64)(&d.ClockTick), &d.Fingerprint, &d.Problem, &d.Pinned)
	for i := range d.Tables {
		d.Tables[i].Schema = string(s)
	}
	return d, s.explain(err)
}

// Define queues a new definition. The store's id never changes.
func (s Schema) Define(b *pgx.Batch, d Definition) {
	b.Queue(s.SQL(`UPDATE {schema}._definition SET version = version + 1, model_id = nullif($1, ''), model = nullif($2, ''),
		tables = $3::text::jsonb, clock_param = $4, clock_tick = $5, fingerprint = $6, problem = $7, pinned = $8`),
		d.ModelID, d.Model, mustJSON(append([]catalog.Table{}, d.Tables...)), d.ClockParam, d.ClockTick, d.Fingerprint, d.Problem, d.Pinned)
}

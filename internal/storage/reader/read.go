package reader

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// FixedPlanBatch starts a batch whose statements keep the shape in which they are written: each is planned once
// for all subjects, through indexes, and never compiled. A float's text is exact, as a cursor needs.
// The settings end with the batch, so they suit PgBouncer.
func FixedPlanBatch() *pgx.Batch {
	batch := &pgx.Batch{}
	batch.Queue(`SELECT set_config('plan_cache_mode', 'force_generic_plan', true), set_config('enable_seqscan', 'off', true),
		set_config('jit', 'off', true), set_config('max_parallel_workers_per_gather', '0', true), set_config('extra_float_digits', '3', true)`)
	return batch
}

// Batcher is a pool or a transaction.
type Batcher interface {
	SendBatch(context.Context, *pgx.Batch) pgx.BatchResults
}

// Read runs a query that gives exactly one row, in one round trip.
func Read(ctx context.Context, db Batcher, query string, args *Args, into ...any) error {
	batch := FixedPlanBatch()
	batch.Queue(query, args.Values...).QueryRow(func(row pgx.Row) error { return row.Scan(into...) })
	return db.SendBatch(ctx, batch).Close()
}

// State is what decides whether the rows that a statement read can be trusted.
type State struct {
	VersionKey string     // of the index's definition
	SyncedAt   *time.Time // nil before the first build
	Now        time.Time  // by the database's clock
	SkippedIDs bool       // the index has left out an id that does not fit its column
	Candidates bool       // the subject has conditional rows
}

// StateQuery says which State to read.
type StateQuery struct {
	Schema     postgres.Schema
	Subject    Subject
	Users      []string // with their types; none for the State of all subjects
	SkippedIDs bool     // whether to look for those
	Candidates []string // the relations in which to look for those
}

// VersionKeySQL identifies a definition. The version alone would repeat in a schema that was dropped and made again.
const VersionKeySQL = `(SELECT concat(version, ' ', store_id, ' ', model_id) FROM {schema}._definition)`

// Read is the package's Read, and gets the State from the same statement, and so from the same snapshot.
func (q StateQuery) Read(ctx context.Context, db Batcher, query string, args *Args, into ...any) (State, error) {
	var s State
	query = "SELECT answer.*, " + q.columns(args) + " FROM (" + query + ") answer"
	err := Read(ctx, db, query, args, append(into, &s.VersionKey, &s.SyncedAt, &s.Now, &s.SkippedIDs, &s.Candidates)...)
	return s, err
}

func (q StateQuery) columns(args *Args) string {
	synced, skipped, candidates := "(SELECT synced_at FROM {schema}.status)", "false", "false"
	switch {
	case len(q.Users) == 1:
		synced = "{schema}.synced_at(" + args.Text(q.Users[0], catalog.Text) + ")"
	case len(q.Users) > 1: // mostly nobody is stale, and one user's time is everyone's
		users := args.Add(q.Users, "text[]")
		synced = "CASE WHEN EXISTS (SELECT FROM {schema}._stale) THEN (SELECT min({schema}.synced_at(u)) FROM unnest(" + users + ") u) " +
			"ELSE {schema}.synced_at((" + users + ")[1]) END"
	}
	if q.SkippedIDs {
		skipped = "(SELECT skipped_ids > 0 FROM {schema}._cursor)"
	}
	for _, relation := range q.Candidates {
		candidates += " OR EXISTS (" + q.Subject.rows(relation).maybe().objects(args) + ")"
	}
	return q.Schema.SQL(VersionKeySQL+", "+synced+", statement_timestamp(), "+skipped) + ", " + candidates
}

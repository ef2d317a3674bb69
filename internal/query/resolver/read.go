package resolver

import (
	"context"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// Args collects the parameters of a statement, so that no value becomes SQL text.
type Args struct {
	Values []any
	texts  map[[2]string]string
}

// Add gives the placeholder of a value of a Postgres type.
func (a *Args) Add(value any, typ string) string {
	a.Values = append(a.Values, value)
	return "$" + strconv.Itoa(len(a.Values)) + "::" + typ
}

// text is Add for a value that a statement may need many times.
func (a *Args) text(value string, typ catalog.IDType) string {
	if a.texts == nil {
		a.texts = map[[2]string]string{}
	}
	key := [2]string{value, string(typ)}
	if a.texts[key] == "" {
		a.texts[key] = a.Add(value, string(typ))
	}
	return a.texts[key]
}

// FixedPlanBatch starts a batch whose statements keep the shape in which they are written: each is planned once
// for all subjects, through indexes, and never compiled. The settings end with the batch, so they suit PgBouncer.
func FixedPlanBatch() *pgx.Batch {
	batch := &pgx.Batch{}
	batch.Queue(`SELECT set_config('plan_cache_mode', 'force_generic_plan', true), set_config('enable_seqscan', 'off', true),
		set_config('jit', 'off', true), set_config('max_parallel_workers_per_gather', '0', true)`)
	return batch
}

// Batcher is a pool or a transaction.
type Batcher interface {
	SendBatch(context.Context, *pgx.Batch) pgx.BatchResults
}

// Read runs a query that gives exactly one row. If the index is the source, the same statement
// finds out whether it may be, and an error that Resolve understands says if not.
func (a *Attempt) Read(ctx context.Context, query string, args *Args, into ...any) error {
	return a.ReadIn(ctx, a.Store.Pool(), query, args, into...)
}

// ReadIn is Read within a transaction.
func (a *Attempt) ReadIn(ctx context.Context, db Batcher, query string, args *Args, into ...any) error {
	var state struct {
		versionKey          string
		syncedAt            *time.Time
		now                 time.Time
		skipped, candidates bool
	}
	if a.Reason == "" {
		query = "SELECT answer.*, " + a.stateSQL(args) + " FROM (" + query + ") answer"
		into = append(into, &state.versionKey, &state.syncedAt, &state.now, &state.skipped, &state.candidates)
	}
	batch := FixedPlanBatch()
	batch.Queue(query, args.Values...).QueryRow(func(row pgx.Row) error { return row.Scan(into...) })
	if err := db.SendBatch(ctx, batch).Close(); err != nil {
		if index, _ := a.Store.Index(ctx); index != nil && index.versionKey() != a.Index.versionKey() {
			return errRedefined
		}
		return a.failed(ctx, err)
	}
	if a.Reason != "" {
		return nil
	}
	if state.versionKey != a.Index.versionKey() {
		return errRedefined
	}
	if a.SyncedAt = state.syncedAt; a.SyncedAt == nil {
		return fallBack(Building)
	}
	*a.SyncedAt = a.SyncedAt.UTC()
	switch {
	case state.now.Sub(*a.SyncedAt) > a.Store.all.settings.MaxStaleness:
		return fallBack(Stale)
	case state.skipped:
		return fallBack(SkippedIDs)
	case state.candidates:
		return errConditional
	}
	return nil
}

func (a *Attempt) stateSQL(args *Args) string {
	synced, listed := "(SELECT synced_at FROM {schema}.status)", a.table.SubjectID
	skipped, candidates := "false", "false"
	if a.User != "" {
		synced, listed = "{schema}.synced_at("+args.text(a.User, catalog.Text)+")", a.table.ObjectID
	}
	if a.openFGARoute && listed != catalog.Text {
		skipped = "(SELECT skipped_ids > 0 FROM {schema}._cursor)"
	}
	if a.User != "" && !a.conditional {
		for _, relation := range a.Relations {
			candidates += " OR EXISTS (" + a.rows(relation).maybe().objects(args) + ")"
		}
	}
	return a.Store.Schema.SQL(versionKeySQL+", "+synced+", statement_timestamp(), "+skipped) + ", " + candidates
}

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

// Pinned starts a batch whose statements keep the shape in which they are written: each is planned once
// for all subjects, through indexes, and never compiled. The settings end with the batch, so they suit PgBouncer.
func Pinned() *pgx.Batch {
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
// finds out whether it may be, and an error that Ask understands says if not.
func (in *Inquiry) Read(ctx context.Context, query string, args *Args, into ...any) error {
	return in.ReadIn(ctx, in.Store.Pool(), query, args, into...)
}

// ReadIn is Read within a transaction.
func (in *Inquiry) ReadIn(ctx context.Context, db Batcher, query string, args *Args, into ...any) error {
	var state struct {
		edition             string
		syncedAt            *time.Time
		now                 time.Time
		skipped, candidates bool
	}
	if in.Reason == "" {
		query = "SELECT answer.*, " + in.stateSQL(args) + " FROM (" + query + ") answer"
		into = append(into, &state.edition, &state.syncedAt, &state.now, &state.skipped, &state.candidates)
	}
	batch := Pinned()
	batch.Queue(query, args.Values...).QueryRow(func(row pgx.Row) error { return row.Scan(into...) })
	if err := db.SendBatch(ctx, batch).Close(); err != nil {
		if index, _ := in.Store.Index(ctx); index != nil && index.edition() != in.Index.edition() {
			return errRedefined
		}
		return in.failed(ctx, err)
	}
	if in.Reason != "" {
		return nil
	}
	if state.edition != in.Index.edition() {
		return errRedefined
	}
	if in.SyncedAt = state.syncedAt; in.SyncedAt == nil {
		return detour(Building)
	}
	*in.SyncedAt = in.SyncedAt.UTC()
	switch {
	case state.now.Sub(*in.SyncedAt) > in.Store.all.settings.MaxStaleness:
		return detour(Stale)
	case state.skipped:
		return detour(SkippedIDs)
	case state.candidates:
		return errConditional
	}
	return nil
}

func (in *Inquiry) stateSQL(args *Args) string {
	synced, listed := "(SELECT synced_at FROM {schema}.status)", in.table.SubjectID
	skipped, candidates := "false", "false"
	if in.User != "" {
		synced, listed = "{schema}.synced_at("+args.text(in.User, catalog.Text)+")", in.table.ObjectID
	}
	if in.standIn && listed != catalog.Text {
		skipped = "(SELECT skipped_ids > 0 FROM {schema}._cursor)"
	}
	if in.User != "" && !in.conditional {
		for _, relation := range in.Relations {
			candidates += " OR EXISTS (" + in.rows(relation).maybe().objects(args) + ")"
		}
	}
	return in.Store.Schema.SQL(editionSQL+", "+synced+", statement_timestamp(), "+skipped) + ", " + candidates
}

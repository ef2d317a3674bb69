package postgres

import (
	"context"
	"encoding/json"
	"sync/atomic"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/events"
)

// Outbox holds a store's events from the transaction of their rows until NATS has them.
// One goroutine may Add while another calls Peek and Remove.
type Outbox struct {
	writer  Writer
	limit   int64
	removed atomic.Int64 // no event up to this seq is left
}

// Outbox opens an outbox that holds at most limit events.
func (w Writer) Outbox(ctx context.Context, limit int) (*Outbox, error) {
	var removed int64
	err := w.Pool.QueryRow(ctx, w.Schema.SQL(`SELECT coalesce((SELECT min(seq) - 1 FROM {schema}._outbox), event_seq) FROM {schema}._cursor`)).Scan(&removed)
	o := &Outbox{writer: w, limit: int64(limit)}
	o.removed.Store(removed)
	return o, err
}

// Add numbers events after seq, queues them, and gives the last number. A reset makes all
// before it needless, and an outbox that would overflow collapses to one.
func (o *Outbox) Add(b *pgx.Batch, seq int64, list []events.Event) int64 {
	if len(list) == 0 {
		return seq
	}
	if list[0].Op != events.Reset && seq+int64(len(list))-o.removed.Load() > o.limit {
		list = []events.Event{{Op: events.Reset, Reason: "more events were waiting than the outbox holds"}}
	}
	if list[0].Op == events.Reset {
		b.Queue(o.writer.Schema.SQL(`DELETE FROM {schema}._outbox`))
		o.advance(seq)
	}
	bodies := make([]string, len(list))
	for i, e := range list {
		e.Seq = seq + int64(i) + 1
		bodies[i] = mustJSON(e)
	}
	b.Queue(o.writer.Schema.SQL(`INSERT INTO {schema}._outbox SELECT $1::bigint + n, event FROM unnest($2::text[]) WITH ORDINALITY e(event, n)`), seq, bodies)
	return seq + int64(len(list))
}

func (o *Outbox) advance(seq int64) {
	for old := o.removed.Load(); old < seq && !o.removed.CompareAndSwap(old, seq); {
		old = o.removed.Load()
	}
}

// leading keeps a deposed leader from publishing or removing anything.
const leading = ` EXISTS (SELECT FROM {schema}._lease WHERE epoch = $2)`

// Peek implements events.Outbox.
func (o *Outbox) Peek(ctx context.Context, limit int) ([]events.Event, error) {
	rows, _ := o.writer.Pool.Query(ctx, o.writer.Schema.SQL(`SELECT event FROM {schema}._outbox WHERE`+leading+` ORDER BY seq LIMIT $1`), limit, o.writer.Epoch)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (e events.Event, err error) {
		err = json.Unmarshal(row.RawValues()[0], &e)
		return e, err
	})
}

// Remove implements events.Outbox. It skips rows that a collapse is deleting, so that the two cannot deadlock.
func (o *Outbox) Remove(ctx context.Context, throughSeq int64) error {
	_, err := o.writer.Pool.Exec(ctx, o.writer.Schema.SQL(`DELETE FROM {schema}._outbox WHERE seq IN (
		SELECT seq FROM {schema}._outbox WHERE seq <= $1 AND`+leading+` FOR UPDATE SKIP LOCKED)`), throughSeq, o.writer.Epoch)
	if err == nil {
		o.advance(throughSeq)
	}
	return err
}

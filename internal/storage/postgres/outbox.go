package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// OutboxRow is an event that NATS has not acknowledged.
type OutboxRow struct {
	Seq  int64
	Body string
}

// AppendOutbox queues events whose numbers follow lastSeq.
func (s Schema) AppendOutbox(b *pgx.Batch, lastSeq int64, bodies []string) {
	b.Queue(s.SQL(`INSERT INTO {schema}._outbox SELECT $1::bigint + n, event FROM unnest($2::text[]) WITH ORDINALITY e(event, n)`), lastSeq, bodies)
}

// ClearOutbox queues the removal of every event.
func (s Schema) ClearOutbox(b *pgx.Batch) { b.Queue(s.SQL(`DELETE FROM {schema}._outbox`)) }

const publishedThrough = `SELECT coalesce((SELECT min(seq) - 1 FROM {schema}._outbox), event_seq) FROM {schema}._cursor`

// PublishedThrough gives the number up to which no event is left in the outbox.
func (s Schema) PublishedThrough(ctx context.Context, q Querier) (seq int64, err error) {
	err = q.QueryRow(ctx, s.SQL(publishedThrough)).Scan(&seq)
	return seq, err
}

// OutboxHad reports whether an event could have been published from this outbox: it has left, or waits with this body.
// An empty body stands for any.
func (s Schema) OutboxHad(ctx context.Context, q Querier, row OutboxRow) (had bool, err error) {
	err = q.QueryRow(ctx, s.SQL(`SELECT @seq <= (`+publishedThrough+`) OR EXISTS (SELECT FROM {schema}._outbox WHERE seq = @seq AND @body IN (event, ''))`),
		pgx.NamedArgs{"seq": row.Seq, "body": row.Body}).Scan(&had)
	return had, err
}

// stillLeading keeps a former leader from publishing or removing anything.
const stillLeading = ` EXISTS (SELECT FROM {schema}._lease WHERE epoch = @epoch)`

// PeekOutbox gives the first events in order, at most limit.
func (w Writer) PeekOutbox(ctx context.Context, limit int) ([]OutboxRow, error) {
	rows, _ := w.Pool.Query(ctx, w.Schema.SQL(`SELECT seq, event FROM {schema}._outbox WHERE`+stillLeading+` ORDER BY seq LIMIT @limit`),
		pgx.NamedArgs{"epoch": w.Epoch, "limit": limit})
	return pgx.CollectRows(rows, pgx.RowToStructByPos[OutboxRow])
}

// TrimOutbox deletes the events up to a number. It skips rows that ClearOutbox is deleting, so that the two cannot deadlock.
func (w Writer) TrimOutbox(ctx context.Context, throughSeq int64) error {
	return w.Schema.exec(ctx, w.Pool, `DELETE FROM {schema}._outbox WHERE seq IN (
		SELECT seq FROM {schema}._outbox WHERE seq <= @through AND`+stillLeading+` FOR UPDATE SKIP LOCKED)`,
		pgx.NamedArgs{"epoch": w.Epoch, "through": throughSeq})
}

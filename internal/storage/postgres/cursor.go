package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// FeedPosition is the place in OpenFGA's change log from which the feed starts again.
type FeedPosition struct {
	Token  string        // every change before it is in the mirror
	Start  time.Time     // stands in for an empty token
	Newest time.Time     // of the changes in the mirror
	Anchor time.Time     // of an entry after Token; if that is gone, the log was rewound or pruned
	Delay  time.Duration // how late entries reach the log
}

// Cursor says how far the mirror and the rows have come. Times are on the database's clock, and zero when unset.
type Cursor struct {
	Feed        FeedPosition // zero until the store has been read
	FeedDoubt   string       // why the log may lack a write that was acknowledged a moment ago
	SyncedAt    time.Time    // zero until the first build
	Clock       time.Time
	Conditional int
	SkippedIDs  int
	EventsOn    bool
	EventSeq    int64
	EventEpoch  string
}

// DatabaseState is what the database says back each time the cursor is read or written.
type DatabaseState struct {
	RepairWanted bool
	database     time.Time
	local        time.Time // taken after database was
}

// TimeAt gives the database's time at a local moment, erring early.
func (p DatabaseState) TimeAt(local time.Time) time.Time {
	return p.database.Add(local.Sub(p.local)).Truncate(time.Microsecond)
}

const stateColumns = `clock_timestamp(), EXISTS (SELECT FROM {schema}._repairs)`

// Cursor reads the cursor.
func (s Schema) Cursor(ctx context.Context, q Querier) (Cursor, DatabaseState, error) {
	var (
		c                                    Cursor
		p                                    DatabaseState
		start, newest, anchor, synced, clock pgtype.Timestamptz
	)
	err := q.QueryRow(ctx, s.SQL(`SELECT anchor, delay, doubt, token, start_time, newest, synced_at, clock, conditional_tuples, skipped_ids,
		events_on, event_seq, event_epoch, `+stateColumns+` FROM {schema}._cursor, {schema}._feed`)).
		Scan(&anchor, &c.Feed.Delay, &c.FeedDoubt, &c.Feed.Token, &start, &newest, &synced, &clock, &c.Conditional, &c.SkippedIDs, &c.EventsOn, &c.EventSeq, &c.EventEpoch, &p.database, &p.RepairWanted)
	c.Feed.Start, c.Feed.Newest, c.SyncedAt, c.Clock, p.local = start.Time, newest.Time, synced.Time, clock.Time, time.Now()
	c.Feed.Anchor = anchor.Time
	return c, p, s.explain(err)
}

// SaveCursor queues the cursor, and fills in the state when the batch has run.
func (s Schema) SaveCursor(b *pgx.Batch, c Cursor, p *DatabaseState) {
	orNull := func(t time.Time) pgtype.Timestamptz { return pgtype.Timestamptz{Time: t, Valid: !t.IsZero()} }
	b.Queue(s.SQL(`UPDATE {schema}._feed SET anchor = $1, delay = $2, doubt = $3
		WHERE (anchor, delay, doubt) IS DISTINCT FROM ($1::timestamptz, $2::interval, $3::text)`), orNull(c.Feed.Anchor), c.Feed.Delay, c.FeedDoubt)
	b.Queue(s.SQL(`UPDATE {schema}._cursor SET token = $1, start_time = $2, newest = $3, synced_at = $4, clock = $5,
		conditional_tuples = $6, skipped_ids = $7, events_on = $8, event_seq = $9 RETURNING `+stateColumns),
		c.Feed.Token, orNull(c.Feed.Start), orNull(c.Feed.Newest), orNull(c.SyncedAt), orNull(c.Clock), c.Conditional, c.SkippedIDs, c.EventsOn, c.EventSeq).
		QueryRow(func(row pgx.Row) error {
			err := row.Scan(&p.database, &p.RepairWanted)
			p.local = time.Now()
			return err
		})
}

package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype/zeronull"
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
	Clock       time.Time    // for which conditions were evaluated
	Conditional int          // tuples
	SkippedIDs  int
	EventsOn    bool  // the last commit kept the outbox
	Rewound     bool  // the database has lost commits, and no reset has said so yet
	EventSeq    int64 // of the last event
	EventEpoch  string
}

// DatabaseState is what the database says back each time the cursor is read or written.
type DatabaseState struct {
	RepairWanted bool
	databaseTime time.Time
	localTime    time.Time // taken just after databaseTime was
}

// TimeAt gives the database's time at a local moment, erring early.
func (d DatabaseState) TimeAt(local time.Time) time.Time {
	return d.databaseTime.Add(local.Sub(d.localTime)).Truncate(time.Microsecond)
}

// optionalTime stores the zero time as NULL.
type optionalTime = zeronull.Timestamptz

const stateColumns = `clock_timestamp(), EXISTS (SELECT FROM {schema}._repairs)`

// Cursor reads the cursor.
func (s Schema) Cursor(ctx context.Context, q Querier) (c Cursor, state DatabaseState, err error) {
	err = q.QueryRow(ctx, s.SQL(`SELECT token, start_time, newest, anchor, delay, doubt, rewound,
		synced_at, clock, conditional_tuples, skipped_ids, events_on, event_seq, event_epoch,
		`+stateColumns+` FROM {schema}._cursor, {schema}._feed`)).Scan(
		&c.Feed.Token, (*optionalTime)(&c.Feed.Start), (*optionalTime)(&c.Feed.Newest), (*optionalTime)(&c.Feed.Anchor), &c.Feed.Delay, &c.FeedDoubt, &c.Rewound,
		(*optionalTime)(&c.SyncedAt), (*optionalTime)(&c.Clock), &c.Conditional, &c.SkippedIDs, &c.EventsOn, &c.EventSeq, &c.EventEpoch,
		&state.databaseTime, &state.RepairWanted)
	state.localTime = time.Now()
	return c, state, s.explain(err)
}

// SaveCursor queues the cursor, and fills in the state when the batch has run.
func (s Schema) SaveCursor(b *pgx.Batch, c Cursor, state *DatabaseState) {
	args := pgx.NamedArgs{
		"token": c.Feed.Token, "start": optionalTime(c.Feed.Start), "newest": optionalTime(c.Feed.Newest), "anchor": optionalTime(c.Feed.Anchor),
		"delay": c.Feed.Delay, "doubt": c.FeedDoubt, "rewound": c.Rewound, "synced_at": optionalTime(c.SyncedAt), "clock": optionalTime(c.Clock),
		"conditional": c.Conditional, "skipped": c.SkippedIDs, "events_on": c.EventsOn, "event_seq": c.EventSeq,
	}
	b.Queue(s.SQL(`UPDATE {schema}._feed SET anchor = @anchor, delay = @delay, doubt = @doubt, rewound = @rewound
		WHERE (anchor, delay, doubt, rewound) IS DISTINCT FROM (@anchor::timestamptz, @delay::interval, @doubt::text, @rewound::boolean)`), args)
	b.Queue(s.SQL(`UPDATE {schema}._cursor SET token = @token, start_time = @start, newest = @newest, synced_at = @synced_at, clock = @clock,
		conditional_tuples = @conditional, skipped_ids = @skipped, events_on = @events_on, event_seq = @event_seq RETURNING `+stateColumns), args).
		QueryRow(func(row pgx.Row) error {
			err := row.Scan(&state.databaseTime, &state.RepairWanted)
			state.localTime = time.Now()
			return err
		})
}

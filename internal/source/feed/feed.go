package feed

import (
	"context"
	"log/slog"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// SyncEvery is the pause between re-reads, and so how far synced_at trails on a healthy store.
const SyncEvery = 400 * time.Millisecond

// Cursor is where a feed can start again.
type Cursor struct {
	openfga.Position
	Newest time.Time // of the entries delivered so far; zero before the first
}

// Begin gives the cursor for a mirror whose reading starts after serverTime.
func Begin(serverTime time.Time, window time.Duration) Cursor {
	return Cursor{Position: openfga.Position{Start: serverTime.Add(-max(window, time.Second))}}
}

// Batch is what one Poll found.
type Batch struct {
	Changes []tuple.Change // one for each key
	Cursor  Cursor         // valid once Changes are stored
	Synced  time.Time      // unless zero, every write acknowledged before it has now been delivered
	Read    int            // new entries
	Late    int            // those of them that were behind the newest token
}

// Mirror gives what has been stored for some keys, leaving out those that hold nothing.
type Mirror func(context.Context, []tuple.Key) (map[tuple.Key]tuple.Tuple, error)

// Feed follows one store. It is not safe for concurrent use.
type Feed struct {
	store  *openfga.Store
	mirror Mirror
	window time.Duration
	log    *slog.Logger

	history    history
	recent     map[tuple.Key]bool // changed since the last finished re-read began
	doubts     []tuple.Key
	newest     time.Time
	lastReread time.Time // when it ended; zero before the first
	shortReads int
}

// New starts a feed whose first batch also settles the doubted keys. A window of 0 turns the re-read off.
func New(store *openfga.Store, mirror Mirror, from Cursor, window time.Duration, doubts []tuple.Key, log *slog.Logger) *Feed {
	return &Feed{
		store: store, mirror: mirror, window: window, log: log,
		history: newHistory(from.Position), recent: map[tuple.Key]bool{}, doubts: doubts, newest: from.Newest,
	}
}

// Poll reads to the end of the log. The first batch is always Synced.
func (f *Feed) Poll(ctx context.Context) (Batch, error) {
	started := time.Now()
	reread := started.Sub(f.lastReread) >= SyncEvery
	found, err := f.find(ctx, reread)
	if err != nil {
		return Batch{}, err
	}
	changes := newChanges()
	// A Read can be ahead of the log, and show half of a Write. Looking again fetches the other half.
	for round := 0; ; round++ {
		ahead, err := f.resolve(ctx, found.entries, changes)
		if err != nil {
			return Batch{}, err
		}
		changes.read, changes.late = changes.read+len(found.entries), changes.late+found.late
		if !ahead || round == 2 {
			break
		}
		if found, err = f.find(ctx, false); err != nil {
			return Batch{}, err
		}
	}
	batch := Batch{Changes: changes.list, Read: changes.read, Late: changes.late}
	if reread && f.shortReads == 0 {
		batch.Synced, f.lastReread = started, time.Now()
		f.history.forget(started.Add(-f.window))
		f.recent = map[tuple.Key]bool{}
	}
	for _, c := range batch.Changes {
		f.recent[c.Key] = true
	}
	if f.window == 0 {
		f.history.forget(time.Now())
	}
	batch.Cursor = Cursor{Position: f.history.marks[0].position, Newest: f.newest}
	return batch, nil
}

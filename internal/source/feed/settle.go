package feed

import (
	"context"
	"maps"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// settler decides which entries can be believed.
type settler struct {
	mirror Mirror
	doubts []tuple.Key // to read with the first batch
	newest time.Time   // of the entries so far

	// recent has the keys whose next entry may be older than what was delivered for them.
	recent map[tuple.Key]delivery

	// While replaying, entries up to replayUntil may have been stored by an earlier feed.
	replaying   bool
	replayUntil time.Time
}

// delivery is the last change of a key that the feed handed on.
type delivery struct {
	at         time.Time // on our clock
	entryTime  time.Time
	aheadOfLog bool // a Read gave another value than the log has shown, as it does while a replica lags
}

func newSettler(mirror Mirror, newest time.Time, doubts []tuple.Key) settler {
	return settler{mirror: mirror, doubts: doubts, newest: newest, recent: map[tuple.Key]delivery{}, replaying: true, replayUntil: newest}
}

// forget drops the keys whose next entry must be newer than their last. That is so once a whole read
// of the log that began after their delivery has shown none, or the log is settled well past them.
func (s *settler) forget(readAt, settledThrough time.Time) {
	before := len(s.recent)
	maps.DeleteFunc(s.recent, func(_ tuple.Key, d delivery) bool {
		return d.at.Before(readAt) && !d.aheadOfLog || d.entryTime.Before(settledThrough)
	})
	if before > 0 && len(s.recent) == 0 {
		s.recent = map[tuple.Key]delivery{} // a map never shrinks
	}
}

// changeSet gathers a batch: the last word on each key.
type changeSet struct {
	list []tuple.Change
	at   map[tuple.Key]int
}

// put reports whether the key was there already.
func (c *changeSet) put(change tuple.Change) bool {
	i, again := c.at[change.Key]
	if again {
		c.list[i] = change
	} else {
		c.at[change.Key], c.list = len(c.list), append(c.list, change)
	}
	return again
}

// maxSettleRounds bounds how often a batch goes back to the log.
const maxSettleRounds = 3

// settle turns entries into a batch. The overdue ones are never believed.
func (f *Feed) settle(ctx context.Context, entries, overdue []openfga.Entry) (batch Batch, err error) {
	for _, e := range overdue {
		f.settler.doubts = append(f.settler.doubts, e.Key)
	}
	changes := &changeSet{at: make(map[tuple.Key]int, len(entries))}
	for round := 1; ; round++ {
		batch.Read += len(entries)
		if slices.ContainsFunc(entries, func(e openfga.Entry) bool { return e.Time.Equal(f.anchor) }) {
			f.anchor = time.Time{}
		}
		aheadOfLog, err := f.resolve(ctx, entries, changes)
		if err != nil || !aheadOfLog || round == maxSettleRounds || f.behind() {
			batch.Changes = changes.list
			return batch, err
		}
		// A Read that is ahead of the log can show half of a Write. Following on fetches the other half.
		entries, err = f.follow(ctx, false)
		if err != nil {
			return batch, err
		}
	}
}

// resolve adds entries to a batch, asking OpenFGA about those that cannot be believed.
// It reports whether an answer differed from the log.
func (f *Feed) resolve(ctx context.Context, entries []openfga.Entry, out *changeSet) (aheadOfLog bool, err error) {
	s := &f.settler
	unsure, err := s.doubtReplays(ctx, entries, f.history.window)
	if err != nil {
		return false, err
	}
	for _, key := range s.doubts {
		unsure[key] = true
	}
	s.doubts = nil
	now := time.Now()
	for _, e := range entries {
		if _, changedRecently := s.recent[e.Key]; out.put(e.Change) || changedRecently {
			unsure[e.Key] = true
		}
		if f.Aliases != nil {
			for _, alias := range f.Aliases(e.Change) {
				unsure[alias] = true
			}
		}
		if e.Time.After(s.newest) {
			s.newest = e.Time
		}
		s.recent[e.Key] = delivery{at: now, entryTime: s.newest}
	}
	answers, err := f.lookUp(ctx, slices.Collect(maps.Keys(unsure)))
	for _, answer := range answers {
		i, inLog := out.at[answer.Key]
		differs := inLog && !same(out.list[i], answer)
		s.recent[answer.Key] = delivery{at: time.Now(), entryTime: s.newest, aheadOfLog: differs}
		aheadOfLog = aheadOfLog || differs
		out.put(answer)
	}
	return aheadOfLog, err
}

// lookUp reads what some keys hold now, with higher consistency.
func (r reader) lookUp(ctx context.Context, keys []tuple.Key) ([]tuple.Change, error) {
	answers := make([]tuple.Change, len(keys))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelReads)
	for i, key := range keys {
		group.Go(func() (err error) {
			answers[i], err = openfga.Persist(ctx, r.log, func() (tuple.Change, error) { return r.store.Lookup(ctx, key) })
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return answers, nil
}

func same(a, b tuple.Change) bool { return a == b || a.Deleted && b.Deleted }

// doubtReplays gives the keys of the entries that may be older than the mirror and disagree with it.
// The change that overtook such an entry can lie before the cursor, out of sight.
func (s *settler) doubtReplays(ctx context.Context, entries []openfga.Entry, window time.Duration) (map[tuple.Key]bool, error) {
	unsure := map[tuple.Key]bool{}
	if !s.replaying || len(entries) == 0 {
		return unsure, nil
	}
	if s.replayUntil.IsZero() { // a mirror that was just read
		s.replayUntil = entries[0].Time.Add(2 * window)
	}
	var replays []tuple.Change
	var keys []tuple.Key
	for _, e := range entries {
		if !e.Time.After(s.replayUntil) {
			replays, keys = append(replays, e.Change), append(keys, e.Key)
		}
	}
	if len(keys) == 0 {
		return unsure, nil
	}
	stored, err := s.mirror(ctx, keys)
	for _, replay := range replays {
		if t, held := stored[replay.Key]; !same(replay, tuple.Change{Tuple: t, Deleted: !held}) {
			unsure[replay.Key] = true
		}
	}
	return unsure, err
}

package feed

import (
	"context"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

const concurrentReads = 8

// changes gathers a batch: the last word on each key.
type changes struct {
	list       []tuple.Change
	at         map[tuple.Key]int
	read, late int
}

func newChanges() *changes { return &changes{at: map[tuple.Key]int{}} }

// put reports whether the key was there already.
func (c *changes) put(change tuple.Change) bool {
	i, again := c.at[change.Key]
	if again {
		c.list[i] = change
	} else {
		c.at[change.Key], c.list = len(c.list), append(c.list, change)
	}
	return again
}

// resolve adds entries to a batch, asking OpenFGA about those that cannot be believed.
// It reports whether an answer differed from the log.
func (f *Feed) resolve(ctx context.Context, entries []openfga.Entry, out *changes) (ahead bool, err error) {
	unsure := map[tuple.Key]bool{}
	for _, key := range f.doubts {
		out.put(tuple.Change{Tuple: tuple.Tuple{Key: key}, Deleted: true})
		unsure[key] = true
	}
	if f.doubts = nil; f.lastReread.IsZero() {
		if err := f.doubtReplays(ctx, entries, unsure); err != nil {
			return false, err
		}
	}
	for _, e := range entries {
		if out.put(e.Change) || f.recent[e.Key] {
			unsure[e.Key] = true
		}
		if e.Time.After(f.newest) {
			f.newest = e.Time
		}
	}
	keys := slices.Collect(maps.Keys(unsure))
	answers := make([]tuple.Change, len(keys))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(concurrentReads)
	for i, key := range keys {
		group.Go(func() (err error) {
			answers[i], err = openfga.Persist(ctx, f.log, func() (tuple.Change, error) { return f.store.Lookup(ctx, key) })
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return false, err
	}
	for _, answer := range answers {
		ahead = ahead || !same(out.list[out.at[answer.Key]], answer)
		out.put(answer)
	}
	return ahead, nil
}

func same(a, b tuple.Change) bool { return a == b || a.Deleted && b.Deleted }

// doubtReplays marks the entries that may be older than the mirror and disagree with it.
// The change that overtook such an entry can lie before the cursor, out of sight.
func (f *Feed) doubtReplays(ctx context.Context, entries []openfga.Entry, unsure map[tuple.Key]bool) error {
	until := f.newest
	if until.IsZero() && len(entries) > 0 { // a mirror that was just read
		until = entries[0].Time.Add(2 * f.window)
	}
	var replays []tuple.Change
	var keys []tuple.Key
	for _, e := range entries {
		if !e.Time.After(until) {
			replays, keys = append(replays, e.Change), append(keys, e.Key)
		}
	}
	if len(keys) == 0 {
		return nil
	}
	stored, err := f.mirror(ctx, keys)
	for _, replay := range replays {
		if t, held := stored[replay.Key]; !same(replay, tuple.Change{Tuple: t, Deleted: !held}) {
			unsure[replay.Key] = true
		}
	}
	return err
}

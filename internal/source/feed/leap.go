package feed

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

const (
	leapAfter = 3                      // full pages in a row
	minLeap   = 100 * time.Millisecond // of the log's time
	busyPage  = 20 * time.Millisecond  // in which busy writers fill a page
	overshoot = time.Second            // timestamps are only roughly in the log's order, so a stretch can start past its end
)

// leap reads from the end of a page towards the present in several stretches at once, since busy
// writers can outrun a reader that takes one page at a time. The clocks only suggest where the
// stretches meet: each is read until the entry with which the next begins. If one misses it, leap gives nothing.
func (f *Feed) leap(ctx context.Context, from page) ([]page, error) {
	stones := f.probe(ctx, from)
	ends := []mark{{position: from.end}}
	for _, stone := range stones {
		ends = append(ends, mark{position: stone.end, last: f.history.identify(stone.last()), giveUp: stone.last().Time.Add(overshoot)})
	}
	stretches, whole, err := f.readStretches(ctx, ends)
	if err != nil || !whole || slices.ContainsFunc(stretches, func(s []openfga.Entry) bool { return len(s) == 0 }) {
		return nil, err
	}
	for i := range stones {
		stones[i].entries = stretches[i]
	}
	return stones, nil
}

// probe reads single pages, spread in time between a page and the present.
func (f *Feed) probe(ctx context.Context, from page) (stones []page) {
	since := from.last().Time
	probes := make([]page, readers(int(time.Since(since)/busyPage)))
	step := time.Since(since) / time.Duration(len(probes)+1)
	var group sync.WaitGroup
	for i := range probes {
		group.Go(func() {
			p := &probes[i]
			p.entries, p.end, _ = f.store.Changes(ctx, openfga.Position{Start: since.Add(time.Duration(i+1) * step)}) // a failure is one stone less
			p.end.Start, p.read = from.end.Start, time.Now()
		})
	}
	group.Wait()
	for _, p := range probes {
		// With whole seconds, an earlier entry could be mistaken for the last.
		if len(p.entries) > 0 && p.last().Time.After(since.Add(overlap)) && p.last().Time.Nanosecond() != 0 {
			stones, since = append(stones, p), p.last().Time
		}
	}
	return stones
}

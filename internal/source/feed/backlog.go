package feed

import (
	"context"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

const (
	backlogAfter = 3 // full pages in a row
	// A range is planned to hold rangePages pages at most, and is given up at maxRangePages.
	rangePages    = 6
	maxRangePages = 4 * rangePages
	minRange      = 20 * time.Millisecond // of the log's time
)

// readBacklog reads on from the newest token in several ranges at once. It asks for a page at each
// of some later times, and then fills each gap until it meets that page's first entry. The clocks
// only suggest where to split: the result ends with the first range that misses its page.
func (f *Feed) readBacklog(ctx context.Context) ([]page, error) {
	if err := f.delay.measureClock(ctx, f.reader); err != nil {
		return nil, err
	}
	times := f.splitTimes()
	probes := f.probe(ctx, times)
	ranges, met := make([][]page, len(probes)), make([]bool, len(probes))
	group, inner := errgroup.WithContext(ctx)
	from := f.history.end
	for i, p := range probes {
		start := from
		group.Go(func() (err error) {
			ranges[i], met[i], err = f.readUpTo(inner, start, p.page)
			return err
		})
		from = p.End
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	var pages []page
	for i, p := range probes {
		pages = append(pages, ranges[i]...)
		if !met[i] {
			break
		}
		// Writers may never let the feed reach the end of the log. It has now passed this time on the
		// server's clock, though, and half a window leaves room for the skew between servers.
		passed := p.start.Add(-f.delay.clockOffset - max(f.history.window/2, time.Second))
		if passed.After(f.head.reachedAt) {
			f.head.reachedAt = passed
		}
	}
	if len(times) == parallelReads && (len(met) == 0 || !met[0]) {
		f.head.sequential = maxRangePages
	}
	return pages, nil
}

// splitTimes spreads times over the log ahead, by how dense its last pages were.
func (f *Feed) splitTimes() (times []time.Time) {
	recent := f.history.tail(backlogAfter * f.store.ChangePageSize())
	if len(recent) < 2 {
		return nil
	}
	since := recent[len(recent)-1].newest
	perPage := since.Sub(recent[0].newest) / time.Duration(len(recent)-1)
	now := time.Now().Add(f.delay.clockOffset)
	step := max(min(perPage*rangePages, now.Sub(since)/parallelReads), minRange, 2*uncertainty(since))
	for at := since.Add(step); at.Before(now) && len(times) < parallelReads; at = at.Add(step) {
		times = append(times, at)
	}
	return times
}

// probedPage is the page that starts at a time.
type probedPage struct {
	page
	start time.Time
}

// probe reads the page at each time. It leaves out those that fail, are empty, or overlap the one before.
func (f *Feed) probe(ctx context.Context, times []time.Time) (probes []probedPage) {
	all := make([]probedPage, len(times))
	var group sync.WaitGroup
	for i, start := range times {
		group.Go(func() {
			asked := time.Now()
			p, _ := f.store.Changes(ctx, openfga.Position{Start: start}, wholePage)
			p.End.Start = f.history.end.Start
			all[i] = probedPage{page{p, asked, time.Now()}, start}
		})
	}
	group.Wait()
	for _, p := range all {
		before := f.history.segments[len(f.history.segments)-1].newest
		if len(probes) > 0 {
			before = probes[len(probes)-1].last().Time
		}
		if len(p.Entries) > 0 && p.Entries[0].Time.After(before.Add(concurrentWithin)) {
			probes = append(probes, p)
		}
	}
	return probes
}

// readUpTo reads from a position through a page that was read before. If it does not
// meet that page, what it gives is still a part of the log without gaps.
func (r reader) readUpTo(ctx context.Context, from openfga.Position, target page) (pages []page, met bool, err error) {
	first := identify(target.Entries[0])
	for len(pages) < maxRangePages {
		p, err := r.read(ctx, from, wholePage)
		if err != nil || len(p.Entries) == 0 {
			return pages, false, err
		}
		if i := slices.IndexFunc(p.Entries, func(e openfga.Entry) bool { return identify(e) == first }); i >= 0 {
			target.Entries, target.Full = slices.Concat(p.Entries[:i], target.Entries), true
			return append(pages, target), true, nil
		}
		p.Full = true // a short page here says nothing of the end of the log
		pages, from = append(pages, p), p.End
	}
	return pages, false, nil
}

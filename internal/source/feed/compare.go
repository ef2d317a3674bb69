package feed

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

// snapshot is a copy of a segment, which a re-read can use while the feed goes on.
type snapshot struct {
	segment
	of *segment
}

// run is adjacent segments that one request can read.
type run []snapshot

func groupRuns(segments []*segment, pageSize int) (runs []run) {
	entries := 0
	for i, s := range segments {
		entries += len(s.entries)
		if i == 0 || s.from != segments[i-1].to || entries > pageSize {
			runs, entries = append(runs, nil), len(s.entries)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], snapshot{*s, s})
	}
	return runs
}

// comparison is how the log differs from some segments.
type comparison struct {
	changed    map[*segment][]openfga.Entry // all that each holds now
	incomplete bool                         // a known entry was not found
}

// compare reads runs again, several at once.
func (r reader) compare(ctx context.Context, runs []run, parallel int) (comparison, error) {
	result := comparison{changed: map[*segment][]openfga.Entry{}}
	var mu sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallel)
	for _, segments := range runs {
		group.Go(func() error {
			return r.compareRun(ctx, segments, func(s snapshot, entries []openfga.Entry) {
				mu.Lock()
				defer mu.Unlock()
				if entries == nil {
					result.incomplete = true
				} else if len(entries) > len(s.entries) {
					result.changed[s.of] = entries
				}
			})
		})
	}
	err := group.Wait()
	return result, err
}

// compareRun asks for exactly as many entries as a run had. If they end where it did, nothing has
// landed in it. If not, it halves the run until it has the segments that differ, and reports those.
func (r reader) compareRun(ctx context.Context, segments run, report func(snapshot, []openfga.Entry)) error {
	if len(segments) == 1 {
		entries, err := r.readSegment(ctx, segments[0].segment)
		if err == nil {
			report(segments[0], entries)
		}
		return err
	}
	var known []entryID
	for _, s := range segments {
		known = append(known, s.entries...)
	}
	last := segments[len(segments)-1]
	p, err := r.read(ctx, segments[0].from, len(known))
	if err != nil {
		return err
	}
	if len(p.Entries) == len(known) && holdsAll(p.Entries, known) && (p.End == last.to || !coarse(last.newest)) {
		return nil
	}
	if err := r.compareRun(ctx, segments[:len(segments)/2], report); err != nil {
		return err
	}
	return r.compareRun(ctx, segments[len(segments)/2:], report)
}

func holdsAll(entries []openfga.Entry, known []entryID) bool {
	wanted := count(known)
	for _, e := range entries {
		id := identify(e)
		if wanted[id]--; wanted[id] <= 0 {
			delete(wanted, id)
		}
	}
	return len(wanted) == 0
}

// maxLateEntries ends the search for a segment's last entry in a log that has lost it.
const maxLateEntries = 10_000

// readSegment gives all that a segment holds now, or nil if a known entry is missing.
func (r reader) readSegment(ctx context.Context, s segment) (entries []openfga.Entry, err error) {
	at, limit := s.from, len(s.entries)
	for len(entries) < len(s.entries)+maxLateEntries {
		p, err := r.read(ctx, at, limit)
		if err != nil || len(p.Entries) == 0 {
			return nil, err
		}
		inside, ended, err := r.cutAtEnd(ctx, at, p, s)
		if err != nil {
			return nil, err
		}
		entries = append(entries, inside...)
		if ended && holdsAll(entries, s.entries) {
			return entries, nil
		}
		if ended {
			break
		}
		at, limit = p.End, wholePage
	}
	return nil, nil
}

// cutAtEnd gives the entries of a page that lie inside a segment, and whether the segment ends with them.
func (r reader) cutAtEnd(ctx context.Context, at openfga.Position, p page, s segment) (inside []openfga.Entry, ended bool, err error) {
	if p.End == s.to {
		return p.Entries, true, nil
	}
	for i, e := range slices.All(p.Entries) {
		if identify(e) != s.last {
			continue
		}
		if !coarse(e.Time) {
			return p.Entries[:i+1], true, nil
		}
		// Writing, deleting and writing a tuple within a second makes two equal entries. Only the
		// token tells which is the segment's last, so ask for a page that ends with this one.
		first, err := r.read(ctx, at, i+1)
		if err != nil || first.End == s.to {
			return first.Entries, true, err
		}
		// A server that encrypts its tokens never gives the same one twice. Then the entry must do.
		second, err := r.read(ctx, at, i+1)
		if err != nil || second.End != first.End && slices.Equal(second.Entries, first.Entries) && holdsAll(first.Entries, s.entries) {
			return first.Entries, true, err
		}
	}
	return p.Entries, false, nil
}

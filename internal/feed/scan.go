package feed

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/fgaindex/fgaindex/internal/openfga"
)

// overlap is how close in time two Writes must be for their entries to mingle in the log.
const overlap = 5 * time.Millisecond

// findings are the entries that a scan saw for the first time.
type findings struct {
	entries []openfga.Entry
	late    int
}

// find scans from the oldest mark for a re-read, and otherwise from the newest.
func (f *Feed) find(ctx context.Context, reread bool) (findings, error) {
	from := len(f.history.marks) - 1
	if reread {
		from = 0
	}
	entries, end, err := f.scan(ctx, f.history.marks[from].position)
	mingled := func(e openfga.Entry) bool { return e.Time.Before(f.newest.Add(overlap)) }
	if from > 0 && slices.ContainsFunc(entries, mingled) { // the token may stand in the middle of their Write
		from--
		entries, end, err = f.scan(ctx, f.history.marks[from].position)
	}
	if err != nil {
		return findings{}, err
	}
	found, whole := f.history.record(from, entries, end)
	switch {
	case whole:
		if reread {
			f.shortReads = 0
		}
	case f.shortReads < 5: // the datastores end a page in silence when a read fails
		f.shortReads++
	default:
		return findings{}, fmt.Errorf("%w: entries have vanished from it", openfga.ErrBadPosition)
	}
	return found, nil
}

// scan reads to the end of the log. One short page does not prove the end, and busy writers
// may never leave an empty one, so two short pages in a row count as well.
func (f *Feed) scan(ctx context.Context, at openfga.Position) ([]openfga.Entry, openfga.Position, error) {
	var all []openfga.Entry
	for short := 0; short < 2; {
		page, err := openfga.Persist(ctx, f.log, func() (page []openfga.Entry, err error) {
			page, at, err = f.store.Changes(ctx, at)
			return page, err
		})
		if err != nil || len(page) == 0 {
			return all, at, err
		}
		if all, short = append(all, page...), short+1; len(page) >= openfga.PageSize {
			short = 0
		}
	}
	return all, at, nil
}

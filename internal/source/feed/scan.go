package feed

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

// overlap is how close in time two Writes must be for their entries to mingle in the log.
const overlap = 5 * time.Millisecond

// readers is how many stretches a part of the log is split into, to be read at once. The more pages it has,
// the more of a busy server's time the feed claims, so writers cannot outrun it.
func readers(pages int) int { return min(16, 1+int(math.Sqrt(float64(pages)/2))) }

// page is a part of the log and the position after it.
type page struct {
	entries []openfga.Entry
	end     openfga.Position
	read    time.Time // end stands for no later time
}

func (p page) last() openfga.Entry { return p.entries[len(p.entries)-1] }

// findings are the entries that were seen for the first time.
type findings struct {
	entries []openfga.Entry
	late    int // how many lay behind the newest mark
}

// find reads on from the newest mark and, for a re-read, everything since the oldest.
func (f *Feed) find(ctx context.Context, reread bool) (findings, error) {
	var (
		ahead  []page
		behind []openfga.Entry
		whole  = true
	)
	group, inner := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		ahead, err = f.readAhead(inner, reread)
		return err
	})
	if reread {
		group.Go(func() (err error) {
			behind, whole, err = f.readBehind(inner, f.history.marks)
			return err
		})
	}
	err := group.Wait()
	mingled := func(e openfga.Entry) bool { return e.Time.Before(f.newest.Add(overlap)) }
	if err == nil && !reread && len(ahead) > 0 && slices.ContainsFunc(ahead[0].entries, mingled) {
		behind, _, err = f.readBehind(ctx, f.history.lastMarks(openfga.PageSize)) // the token may stand in the middle of their Write
	}
	switch {
	case err != nil:
		return findings{}, err
	case !reread:
	case whole:
		f.shortReads = 0
	case f.shortReads < 5: // the datastores end a page in silence when a read fails
		f.shortReads++
	default:
		return findings{}, fmt.Errorf("%w: entries have vanished from it", openfga.ErrBadPosition)
	}
	return f.history.record(behind, ahead), nil
}

func (f *Feed) readPage(ctx context.Context, at openfga.Position) (page, error) {
	return openfga.Persist(ctx, f.log, func() (p page, err error) {
		p.entries, p.end, err = f.store.Changes(ctx, at)
		p.read = time.Now()
		return p, err
	})
}

// readAhead reads from the newest mark to the end of the log. A read that fails can end a page
// in silence, so it takes two short or empty pages in a row to be sure of the end.
func (f *Feed) readAhead(ctx context.Context, sure bool) (pages []page, err error) {
	at := f.history.marks[len(f.history.marks)-1].position
	for short, full, patience := 0, 0, leapAfter; short < 2; {
		p, err := f.readPage(ctx, at)
		if err != nil || len(p.entries) == 0 && !sure {
			return pages, err
		}
		if at, short = p.end, short+1; len(p.entries) >= openfga.PageSize {
			short, full = 0, full+1
		}
		if len(p.entries) > 0 {
			pages = append(pages, p)
		}
		if short == 0 && full >= patience && time.Since(p.last().Time) > minLeap {
			stretches, err := f.leap(ctx, p)
			if err != nil {
				return nil, err
			}
			if full, patience = 0, 2*patience; len(stretches) > 0 {
				pages, at, patience = append(pages, stretches...), stretches[len(stretches)-1].end, leapAfter
			}
		}
	}
	return pages, nil
}

// readBehind reads from the first of some marks to the last. It is not whole if the log ended before one of them.
func (f *Feed) readBehind(ctx context.Context, marks []mark) (entries []openfga.Entry, whole bool, err error) {
	stretches, whole, err := f.readStretches(ctx, split(marks))
	return slices.Concat(stretches...), whole, err
}

// readStretches reads from each mark to the next, all at once.
func (f *Feed) readStretches(ctx context.Context, ends []mark) (stretches [][]openfga.Entry, whole bool, err error) {
	stretches, reached := make([][]openfga.Entry, len(ends)-1), make([]bool, len(ends)-1)
	group, ctx := errgroup.WithContext(ctx)
	for i := range stretches {
		group.Go(func() (err error) {
			stretches[i], reached[i], err = f.readBetween(ctx, ends[i], ends[i+1])
			return err
		})
	}
	err = group.Wait()
	return stretches, !slices.Contains(reached, false), err
}

// split picks the marks at which stretches of about equal length begin and end.
func split(marks []mark) []mark {
	total := 0
	for _, m := range marks[1:] {
		total += m.length
	}
	ends, length := marks[:1:1], 0
	for i, m := range marks[1:] {
		if length += m.length; length > max(openfga.PageSize, total/readers(total/openfga.PageSize)) || i == len(marks)-2 {
			ends, length = append(ends, m), 0
		}
	}
	return ends
}

func (f *Feed) readBetween(ctx context.Context, from, to mark) (entries []openfga.Entry, reached bool, err error) {
	for at := from.position; at != to.position; {
		p, err := f.readPage(ctx, at)
		if err != nil || len(p.entries) == 0 {
			return nil, false, err // what it did read may lie beyond the mark
		}
		for i, e := range slices.Backward(p.entries) {
			if f.history.identify(e) == to.last {
				return append(entries, p.entries[:i+1]...), true, nil
			}
		}
		if !to.giveUp.IsZero() && p.entries[0].Time.After(to.giveUp) {
			return nil, false, nil
		}
		entries, at = append(entries, p.entries...), p.end
	}
	return entries, true, nil
}

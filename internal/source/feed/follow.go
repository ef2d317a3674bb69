package feed

import (
	"context"
	"slices"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

// A step stops reading after this many entries or this long, so that a backlog is committed as it is read.
const (
	batchEntries = 5000
	batchTime    = 100 * time.Millisecond
)

// head tracks when the end of the log was last reached.
type head struct {
	reachedAt  time.Time // every entry that the log had at this time has been read
	shortAt    time.Time // when the last page was asked for, if it was short
	lastLen    int       // of the last page
	fullPages  int       // in a row
	sequential int       // how many more pages to read one at a time, since timestamps proved no guide to the backlog
}

// note takes the next page, and reports whether it confirms the end of the log. A datastore
// that fails in mid-page ends the page in silence, so that takes two short pages in a row.
func (h *head) note(p page) (confirmed bool) {
	capped := len(p.Entries) > 1 && len(p.Entries) == h.lastLen // a gateway may cut every page to one size
	h.lastLen = len(p.Entries)
	if p.Full || capped {
		h.shortAt, h.fullPages = time.Time{}, h.fullPages+1
		return false
	}
	confirmed = !h.shortAt.IsZero()
	if confirmed {
		h.reachedAt = h.shortAt
	}
	h.shortAt, h.fullPages = p.asked, 0
	return confirmed
}

// behind reports whether the last read stopped before the end of the log.
func (f *Feed) behind() bool { return f.head.fullPages > 0 || len(f.heldBack) > 0 }

// follow reads on from the newest token, to the end of the log or for one batch. It gives whole Writes.
func (f *Feed) follow(ctx context.Context, confirmEnd bool) ([]openfga.Entry, error) {
	began, emptyAt := time.Now(), f.head.reachedAt
	entries, previous := f.heldBack, slices.Clone(f.history.tail(f.store.ChangePageSize()))
	held, atEnd := len(entries), false
	batchIsFull := func() bool {
		return f.head.fullPages > 0 && len(entries) > held && (len(entries)-held >= batchEntries || time.Since(began) >= batchTime)
	}
	for !atEnd && !batchIsFull() {
		pages, err := f.readNext(ctx)
		if err != nil {
			return nil, err
		}
		for _, p := range pages {
			if len(p.Entries) > 0 {
				f.history.add(p)
				entries = append(entries, p.Entries...)
			}
			confirmed := f.head.note(p)
			atEnd = confirmed && !f.head.reachedAt.Before(began) || len(entries) == 0 && !confirmEnd
		}
	}
	if len(entries) > held && f.history.window > 0 && f.mayContinueAWrite(entries[held:]) {
		late, err := f.rereadNow(ctx, previous)
		if err != nil {
			return nil, err
		}
		entries = append(late, entries...)
	}
	f.heldBack = nil
	if !atEnd {
		entries, f.heldBack = cutAtWrite(entries, f.store.ChangePageSize())
	} else if err := f.delay.observe(ctx, f.reader, entries, emptyAt); err != nil {
		return nil, err
	}
	return entries, nil
}

// readNext reads one page or, when the feed is far behind, many.
func (f *Feed) readNext(ctx context.Context) ([]page, error) {
	if f.head.sequential > 0 {
		f.head.sequential--
	} else if f.head.fullPages >= backlogAfter {
		if pages, err := f.readBacklog(ctx); err != nil || len(pages) > 0 {
			return pages, err
		}
	}
	p, err := f.read(ctx, f.history.end, wholePage)
	return []page{p}, err
}

// concurrentWithin is how close in time two Writes must be for their entries to mingle in the log.
const concurrentWithin = 5 * time.Millisecond

// mayContinueAWrite reports whether the first new entries are no newer than those already read.
// The old token may then stand in the middle of their Write, which committed after it was handed out.
func (f *Feed) mayContinueAWrite(entries []openfga.Entry) bool {
	limit := f.settler.newest.Add(concurrentWithin)
	first := entries[:min(len(entries), f.store.ChangePageSize())]
	return slices.ContainsFunc(first, func(e openfga.Entry) bool { return e.Time.Before(limit) })
}

// maxHeldBack bounds the search for a Write's first entry. On MySQL all Writes of a second share a timestamp.
const maxHeldBack = 20_000

// cutAtWrite sets aside the entries whose Write may go on in the next page. The entries of a Write
// share a timestamp, so those are the ones with a timestamp that the last page has.
func cutAtWrite(entries []openfga.Entry, pageSize int) (whole, heldBack []openfga.Entry) {
	open := map[int64]bool{}
	for _, e := range entries[max(0, len(entries)-pageSize):] {
		open[e.Time.UnixNano()] = true
	}
	for i, e := range entries {
		if open[e.Time.UnixNano()] && len(entries)-i <= maxHeldBack {
			heldBack = append(heldBack, e)
		} else {
			whole = append(whole, e)
		}
	}
	return whole, heldBack
}

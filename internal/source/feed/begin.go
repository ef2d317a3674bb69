package feed

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

// logStart is before every entry of any log.
var logStart = time.Unix(0, 0).UTC()

// beginPrecision is how near to the end of the log Begin searches.
const beginPrecision = time.Second

// Begin gives the cursor for a mirror that is read after the call.
//
// It trusts no clock. If the log shows an entry after some time, whatever has its place a window
// before that time has committed, and the mirror will have it. So it searches for a late such time.
//
// The entries up to the cursor's Newest are older than the mirror, so the feed checks those that disagree with it.
func Begin(ctx context.Context, store *openfga.Store, window time.Duration, log *slog.Logger) (Cursor, error) {
	const growth = 8
	r := reader{store: store, log: log}
	first, err := r.read(ctx, openfga.Position{Start: logStart}, wholePage)
	if err != nil || !first.Full { // the whole log is one page
		return cursorAt(logStart, first), err
	}
	// The log has an entry after `before`, and none was found after `after`.
	before, after, seen := logStart, time.Now(), first
	for back := beginPrecision; after.Sub(before) > beginPrecision; back *= growth {
		back = min(back, after.Sub(before)/2)
		probe := after.Add(-back)
		page, err := r.read(ctx, openfga.Position{Start: probe}, wholePage)
		switch {
		case err != nil && !errors.Is(err, openfga.ErrFuture):
			return Cursor{}, err
		case len(page.Entries) == 0:
			after = probe
		case page.Full:
			before, seen = probe, page
		default: // less than a page follows, which is near enough
			before, after, seen = probe, probe, page
		}
	}
	if start := before.Add(-max(window, beginPrecision)); start.After(logStart) {
		return cursorAt(start, seen), nil
	}
	return cursorAt(logStart, seen), nil
}

// cursorAt takes a page that was read within beginPrecision of the end of the log.
func cursorAt(start time.Time, nearEnd page) Cursor {
	c := Cursor{Position: openfga.Position{Start: start}}
	if len(nearEnd.Entries) > 0 {
		c.Newest = nearEnd.last().Time.Add(beginPrecision)
	}
	return c
}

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

// Begin gives the cursor for a mirror that is read after the call.
//
// It trusts no clock. If the log shows an entry after some time, whatever has its place a window
// before that time has committed, and the mirror will have it. So it searches for a late such time.
func Begin(ctx context.Context, store *openfga.Store, window time.Duration, log *slog.Logger) (Cursor, error) {
	const (
		precision = time.Second
		growth    = 8
	)
	r := reader{store: store, log: log}
	first, err := r.read(ctx, openfga.Position{Start: logStart}, wholePage)
	if err != nil || !first.Full { // the whole log is one page
		return Cursor{Position: openfga.Position{Start: logStart}}, err
	}
	// The log has an entry after `before`, and none was found after `after`.
	before, after := logStart, time.Now()
	for back := precision; after.Sub(before) > precision; back *= growth {
		back = min(back, after.Sub(before)/2)
		probe := after.Add(-back)
		page, err := r.read(ctx, openfga.Position{Start: probe}, wholePage)
		switch {
		case err != nil && !errors.Is(err, openfga.ErrFuture):
			return Cursor{}, err
		case len(page.Entries) == 0:
			after = probe
		case page.Full:
			before = probe
		default: // less than a page follows, which is near enough
			before, after = probe, probe
		}
	}
	if start := before.Add(-max(window, precision)); start.After(logStart) {
		return Cursor{Position: openfga.Position{Start: start}}, nil
	}
	return Cursor{Position: openfga.Position{Start: logStart}}, nil
}

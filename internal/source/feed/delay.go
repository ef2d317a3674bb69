package feed

import (
	"context"
	"errors"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

const (
	// noticeableDelay is the least delay that can be told from a slow commit and from the clocks' imprecision.
	noticeableDelay = time.Second
	// One late arrival of less than this may have been a passing stall, and is remembered only for as long.
	// OpenFGA's horizon offset is in whole minutes.
	passingDelay = time.Minute
	// clockLifetime is how long a measurement of the server's clock is relied on.
	clockLifetime = 10 * time.Minute
)

// delay is how late entries reach the log, as they do with a horizon offset or a lagging replica.
type delay struct {
	known   time.Duration
	seenAt  time.Time
	lasting bool // it holds until an entry arrives on time

	clockOffset time.Duration // of the server's clock, against ours
	clockAt     time.Time
	probedAt    time.Time
}

func (d *delay) current() time.Duration {
	if d.lasting || time.Since(d.seenAt) < passingDelay {
		return d.known
	}
	return 0
}

func (d *delay) lastingDelay() time.Duration {
	if d.lasting {
		return d.known
	}
	return 0
}

// observe takes the entries at the end of the log, none of which was there at emptyAt.
func (d *delay) observe(ctx context.Context, r reader, entries []openfga.Entry, emptyAt time.Time) error {
	var newest time.Time
	for _, e := range entries {
		if e.Time.After(newest) {
			newest = e.Time
		}
	}
	if newest.IsZero() || emptyAt.IsZero() {
		return nil
	}
	if time.Since(newest).Abs() > noticeableDelay+uncertainty(newest) { // unless our clock is wrong
		if err := d.measureClock(ctx, r); err != nil {
			return err
		}
	}
	missedAt := emptyAt.Add(d.clockOffset)
	if missedAt.Sub(newest) <= noticeableDelay+uncertainty(newest) {
		d.known, d.lasting = 0, false
		return nil
	}
	if time.Since(d.probedAt) < noticeableDelay {
		return nil
	}
	// The timestamps are the database's, whose clock or time zone may be wrong. The entries' places tell the truth.
	d.probedAt = time.Now()
	p, err := r.read(ctx, openfga.Position{Start: missedAt.Add(-noticeableDelay)}, 1)
	switch {
	case errors.Is(err, openfga.ErrFuture):
		d.clockAt = time.Time{}
	case err != nil:
		return err
	case len(p.Entries) > 0:
		d.known, d.lasting = 0, false
	default:
		late := time.Now().Add(d.clockOffset + openfga.ClockPrecision).Sub(newest)
		if d.current() == 0 {
			r.log.Warn("a change reached OpenFGA's log late; holding synced_at back until one arrives on time", "delay", late.Round(time.Millisecond))
		}
		d.lasting = d.known > 0 || late >= passingDelay
		d.known, d.seenAt = late, time.Now()
	}
	return nil
}

func (d *delay) measureClock(ctx context.Context, r reader) error {
	if time.Since(d.clockAt) < clockLifetime {
		return nil
	}
	offset, err := openfga.Persist(ctx, r.log, func() (time.Duration, error) { return r.store.ClockOffset(ctx) })
	d.clockOffset, d.clockAt = offset, time.Now()
	return err
}

package feed

import (
	"context"
	"hash/maphash"
	"log/slog"
	"math"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// wholePage asks for as many entries as the server gives at once.
const wholePage = math.MaxInt

// parallelReads is how many requests a backlog, a re-read or a batch's lookups each make at once.
// A reader that makes one at a time gets too small a share of a server that writers saturate.
const parallelReads = 16

// reader reads pages of the log, waiting out any outage. It is safe for concurrent use.
type reader struct {
	store *openfga.Store
	log   *slog.Logger
}

// page is a part of the log, and when it was read.
type page struct {
	openfga.ChangePage
	asked, answered time.Time
}

func (p page) last() openfga.Entry { return p.Entries[len(p.Entries)-1] }

func (r reader) read(ctx context.Context, at openfga.Position, limit int) (page, error) {
	return openfga.Persist(ctx, r.log, func() (page, error) {
		asked := time.Now()
		p, err := r.store.Changes(ctx, at, limit)
		return page{p, asked, time.Now()}, err
	})
}

// entryID stands in for the id that entries lack. Where timestamps are coarse, two entries can share one.
type entryID uint64

var idSeed = maphash.MakeSeed()

func identify(e openfga.Entry) entryID {
	return entryID(maphash.Comparable(idSeed, struct {
		tuple.Change
		time int64
	}{e.Change, e.Time.UnixNano()}))
}

// coarse reports whether a timestamp may have been cut to a whole second, as on MySQL.
func coarse(t time.Time) bool { return t.Nanosecond() == 0 }

// uncertainty is how far a timestamp may be from the moment that it stands for.
func uncertainty(t time.Time) time.Duration {
	if coarse(t) {
		return time.Second
	}
	return 0
}

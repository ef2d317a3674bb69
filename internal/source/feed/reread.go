package feed

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

// reread is one pass over segments that a late commit may have changed.
type reread struct {
	selection
	began    time.Time
	requests int // if nothing has changed

	done chan struct{}
	comparison
	err error
}

// startReread starts a re-read of so many requests at once, unless one is under way. It ends with ctx, and the group waits for it.
func (f *Feed) startReread(ctx context.Context, group *sync.WaitGroup, parallel int) {
	if f.running != nil {
		return
	}
	r := &reread{began: time.Now(), done: make(chan struct{})}
	r.selection = f.history.selectDue(r.began, f.store.ChangePageSize())
	runs := groupRuns(r.segments, f.store.ChangePageSize())
	r.requests, f.running = len(runs), r
	group.Go(func() {
		defer close(r.done)
		r.comparison, r.err = f.compare(ctx, runs, parallel)
	})
}

// findings is what a re-read came to.
type findings struct {
	covers   time.Time
	complete bool
	late     []openfga.Entry
	overdue  []openfga.Entry // those of late that took longer than the window
}

// finishReread takes the result of the re-read, if that has ended or wait is set.
func (f *Feed) finishReread(ctx context.Context, wait bool) (findings, error) {
	r := f.running
	if r == nil {
		return findings{}, nil
	}
	select {
	case <-r.done:
	default:
		if !wait {
			return findings{}, nil
		}
		<-r.done // it ends with ctx
	}
	f.running = nil
	if r.err != nil {
		return findings{}, r.err
	}
	found := findings{covers: r.covers, complete: !r.incomplete}
	for _, s := range r.segments {
		late := f.history.absorb(s, r.changed[s])
		found.late = append(found.late, late...)
		if len(late) > 0 && s.settled {
			found.overdue = append(found.overdue, late...)
			f.widenWindow(s.readAt.Sub(s.foundAt))
		}
		if found.complete {
			s.readAt, s.settled = r.began, s.settled || r.closing[s]
		}
	}
	return found, cmp.Or(f.missing.note(found.complete), ctx.Err())
}

// widenWindow makes room for commits as slow as one that was missed for so long.
func (f *Feed) widenWindow(missedFor time.Duration) {
	if wider := min(2*missedFor, keepSettledFor); wider > f.history.window {
		f.log.Warn("OpenFGA committed a change later than the window, and synced_at vouched for too much until now; "+
			"set --window above OpenFGA's request timeout", "window", f.history.window, "window_until_restart", wider.Round(time.Second))
		f.history.window = wider
	}
}

// rereadNow reads some segments again, and gives the entries that are new.
func (f *Feed) rereadNow(ctx context.Context, segments []*segment) (late []openfga.Entry, err error) {
	result, err := f.compare(ctx, groupRuns(segments, f.store.ChangePageSize()), parallelReads)
	for _, s := range segments {
		late = append(late, f.history.absorb(s, result.changed[s])...)
	}
	return late, err
}

// Entries count as lost only after several re-reads have missed them: a datastore may end a page in
// silence, and one of several replicas may be behind the others.
const (
	missingTries = 5
	missingFor   = 2 * time.Second
)

// missing tracks the re-reads in a row that did not find every known entry.
type missing struct {
	since time.Time
	tries int
}

func (m *missing) note(complete bool) error {
	switch {
	case complete:
		*m = missing{}
		return nil
	case m.tries == 0:
		m.since = time.Now()
	case m.tries >= missingTries && time.Since(m.since) >= missingFor:
		return fmt.Errorf("%w: entries that were read are gone, so the log has been rewound or pruned", openfga.ErrBadPosition)
	}
	m.tries++
	return nil
}

package feed

import (
	"context"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// syncEvery is the pause between re-reads that nobody waits for, and so about how far synced_at trails on a healthy store.
const syncEvery = 400 * time.Millisecond

// On a busy store, re-reads make few requests at once, which leaves the server to writers and to new changes.
// They stop pausing once synced_at is busySyncAge old, and make more requests at once when it is twice that.
const (
	gentleReads = 4
	busySyncAge = 1500 * time.Millisecond
)

// Re-reads that somebody waits for start at once, within a budget that is counted in pages.
// One that finds no change costs more, so waiters alone cause at most 20 a second, however many they are.
const (
	urgentPagesPerSecond = 100
	urgentBurst          = 60
	fruitlessCost        = 5
	// quickReread is the most requests of a re-read for which a step waits, to deliver one batch instead of two.
	quickReread = parallelReads
)

// Pace says how often to poll.
type Pace struct {
	Poll     time.Duration // while the store changes
	IdlePoll time.Duration // the longest pause, once it has been idle for a while
	// Slowdown is the pause as a fraction of the time for which the store has been idle.
	Slowdown float64
}

func (p Pace) pause(idle time.Duration) time.Duration {
	return max(p.Poll, min(time.Duration(float64(idle)*p.Slowdown), p.IdlePoll))
}

// Run delivers batches until ctx ends or something fails. A signal on wanted says that
// somebody waits for a Synced batch; all who signal during one re-read share the next.
func (f *Feed) Run(ctx context.Context, pace Pace, wanted <-chan struct{}, deliver func(Batch) error) error {
	var background sync.WaitGroup
	defer background.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	s := schedule{activeAt: time.Now(), urgent: true, budget: rate.NewLimiter(urgentPagesPerSecond, urgentBurst)}
	for {
		began := time.Now()
		urgent := s.urgent && s.budget.Tokens() > 0 && f.running == nil
		if urgent || f.running == nil && !began.Before(s.nextSync) {
			parallel := gentleReads
			if urgent || began.Sub(f.rereadAt) > 2*busySyncAge {
				parallel = parallelReads
			}
			f.startReread(ctx, &background, parallel)
			if urgent {
				s.spend(f.running.requests)
			}
			s.urgent = false
		}
		reread := f.running
		quick := reread != nil && reread.requests <= quickReread && !reread.began.Before(began) && !f.behind()
		slowPoll := pace.pause(began.Sub(s.activeAt)) > syncEvery
		batch, err := f.step(ctx, stepOptions{
			confirmEnd:  quick && (urgent || slowPoll),
			awaitReread: quick && (urgent || slowPoll || reread.requests == 0),
		})
		if err != nil {
			return err
		}
		if reread != nil && f.running == nil {
			s.nextSync, s.cheap = time.Now().Add(min(syncEvery, busySyncAge-time.Since(reread.covers))), reread.requests <= 1
		}
		switch {
		case batch.Read > 0 && s.cheap: // the writer may be waiting on a replica, from where no signal comes
			s.activeAt, s.nextSync = time.Now(), time.Now()
		case batch.Read > 0:
			s.activeAt = time.Now()
		case urgent:
			s.spend(fruitlessCost)
		}
		if len(batch.Changes) > 0 || !batch.Synced.IsZero() || batch.Doubt != s.doubt {
			s.doubt = batch.Doubt
			if err := deliver(batch); err != nil {
				return err
			}
		}
		if err := f.wait(ctx, &s, began.Add(pace.pause(time.Since(s.activeAt))), wanted); err != nil {
			return err
		}
	}
}

// schedule is what Run keeps between steps.
type schedule struct {
	activeAt time.Time // when the store last changed, or somebody waited
	nextSync time.Time
	urgent   bool // somebody waits
	cheap    bool // the last re-read took one request at most
	budget   *rate.Limiter
	doubt    string // as last delivered
}

func (s *schedule) spend(pages int) { s.budget.ReserveN(time.Now(), min(max(pages, 1), urgentBurst)) }

// wait returns when the next poll is due, a re-read has ended, or somebody waits and the budget allows a re-read.
func (f *Feed) wait(ctx context.Context, s *schedule, nextPoll time.Time, wanted <-chan struct{}) error {
	var finished <-chan struct{}
	if f.running != nil {
		finished = f.running.done
	}
	if f.behind() {
		return ctx.Err()
	}
	for {
		pause := time.Until(nextPoll)
		if s.urgent && f.running == nil {
			pause = min(pause, time.Duration(-s.budget.Tokens()/urgentPagesPerSecond*float64(time.Second)))
		}
		select {
		case <-wanted:
			s.urgent, s.activeAt = true, time.Now()
		case <-finished:
			return nil
		case <-time.After(pause):
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

package indexer

import (
	"context"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/feed"
)

// update is what the goroutine that watches OpenFGA hands to the one that writes.
type update struct {
	feed.Batch
	changed *modelState // the model is another one, or the store has come or gone
	err     error
}

// watch polls OpenFGA. It looks at the model after each batch, so that no batch is applied, and
// no time vouched for, under a model that was superseded before it.
func (p *pipeline) watch(ctx context.Context, modelID string, updates chan<- update) {
	for active := time.Now(); ; {
		began := time.Now()
		var u update
		if p.feed != nil {
			u.Batch, u.err = p.feed.Poll(ctx)
		}
		periodic := p.feed == nil || !u.Synced.IsZero()
		if u.err == nil && (periodic || u.Read > 0 && p.ModelID == "") {
			var seen modelState
			if seen, u.err = p.fetchModelRetrying(ctx, periodic); u.err == nil && seen.model.ID != modelID {
				u.changed, modelID = &seen, seen.model.ID
			}
		}
		if u.Read > 0 {
			active = time.Now()
		}
		if periodic || u.Read > 0 || u.err != nil {
			select {
			case updates <- u:
			case <-ctx.Done():
			}
		}
		if u.err != nil || !sleep(ctx, p.pollEvery(time.Since(active))-time.Since(began)) {
			return
		}
	}
}

// pollEvery lets the stores of idle tenants poll less.
func (p *pipeline) pollEvery(idle time.Duration) time.Duration {
	switch {
	case p.feed == nil:
		return max(p.settings.IdlePoll, p.settings.Poll)
	case p.multiStore():
		return max(p.settings.Poll, min(idle/5, p.settings.IdlePoll))
	default:
		return p.settings.Poll
	}
}

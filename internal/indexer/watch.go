package indexer

import (
	"context"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/feed"
)

// update is what the goroutine that watches OpenFGA hands to the one that writes.
type update struct {
	feed.Batch
	changed *observation // the model is another one, or the store has come or gone
	err     error
}

// watch polls OpenFGA. It looks at the model after each batch, so that no batch is applied, and
// no time vouched for, under a model that was superseded before it.
func (n *session) watch(ctx context.Context, modelID string, updates chan<- update) {
	for active := time.Now(); ; {
		began := time.Now()
		var u update
		if n.feed != nil {
			u.Batch, u.err = n.feed.Poll(ctx)
		}
		periodic := n.feed == nil || !u.Synced.IsZero()
		if u.err == nil && (periodic || u.Read > 0 && n.ModelID == "") {
			var seen observation
			if seen, u.err = n.await(ctx, periodic); u.err == nil && seen.model.ID != modelID {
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
		if u.err != nil || !sleep(ctx, n.pollEvery(time.Since(active))-time.Since(began)) {
			return
		}
	}
}

// pollEvery lets the stores of idle tenants poll less.
func (n *session) pollEvery(idle time.Duration) time.Duration {
	switch {
	case n.feed == nil:
		return max(n.settings.IdlePoll, n.settings.Poll)
	case n.many():
		return max(n.settings.Poll, min(idle/5, n.settings.IdlePoll))
	default:
		return n.settings.Poll
	}
}

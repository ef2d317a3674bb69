package indexer

import (
	"context"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/feed"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

// update is what the goroutine that watches OpenFGA hands to the one that writes.
type update struct {
	feed.Batch
	changed *modelState   // the model is another one, or the store has come or gone
	applied chan struct{} // unless nil, closed once the update is committed
	err     error
}

// pingEvery is how often OpenFGA is asked whether the store still exists.
const pingEvery = time.Second

// watcher follows a store in OpenFGA: its tuples, its model, and whether it exists.
type watcher struct {
	*store
	updates     chan<- update
	modelID     string
	latest      *openfga.ModelWatch
	pingedAt    time.Time
	confirmCase func(context.Context) error
}

// watch sends updates until ctx ends, or until it has sent one with an error.
func (p *pipeline) watch(ctx context.Context, model openfga.Model, updates chan<- update) {
	w := &watcher{store: p.store, updates: updates, modelID: model.ID, latest: p.source.Watch(model), confirmCase: p.confirmCase}
	var err error
	if p.feed != nil {
		err = w.followFeed(ctx, p.feed)
	}
	for err == nil { // there is no feed while the store or its model is missing
		err = w.send(ctx, update{})
		sleep(ctx, max(p.settings.IdlePoll, p.settings.Poll))
	}
	select {
	case updates <- update{err: err}:
	case <-ctx.Done():
	}
}

func (w *watcher) followFeed(ctx context.Context, changes *feed.Feed) error {
	wanted, unsubscribe := w.waiters.subscribe(w.schema)
	defer unsubscribe()
	return changes.Run(ctx, w.pace(), wanted, func(batch feed.Batch) error {
		if len(batch.Changes) > 0 {
			if err := w.confirmCase(ctx); err != nil {
				return err
			}
		}
		if batch.Synced.IsZero() || !w.waiters.recent() {
			return w.send(ctx, update{Batch: batch})
		}
		// Those whom this batch satisfies go on signalling until they see its commit, and need no more.
		applied := make(chan struct{})
		err := w.send(ctx, update{Batch: batch, applied: applied})
		select {
		case <-applied:
		case <-ctx.Done():
		case <-time.After(w.settings.Poll):
		}
		sleep(ctx, busyWaiterPoll)
		select {
		case <-wanted:
		default:
		}
		return err
	})
}

// pace lets an idle store poll less: a single one a little, and one among many a lot.
func (w *watcher) pace() feed.Pace {
	const singleStoreIdlePolls = 5
	if w.multiStore() {
		return feed.Pace{Poll: w.settings.Poll, IdlePoll: w.settings.IdlePoll, Slowdown: 1.0 / 5}
	}
	return feed.Pace{Poll: w.settings.Poll, IdlePoll: min(w.settings.IdlePoll, singleStoreIdlePolls*w.settings.Poll), Slowdown: 1.0 / 40}
}

// send looks at the model after the batch was read, so that no batch is applied, and no time
// vouched for, under a model that was superseded before it.
func (w *watcher) send(ctx context.Context, u update) error {
	same, err := openfga.Persist(ctx, w.log, func() (bool, error) { return w.unchanged(ctx) })
	if err != nil && !openfga.IsStoreGone(err) {
		return err
	}
	if !same {
		seen, err := w.fetchModelRetrying(ctx, true)
		if err != nil {
			return err
		}
		if seen.model.ID != w.modelID {
			u.changed, w.modelID, w.latest = &seen, seen.model.ID, w.source.Watch(seen.model)
		}
	}
	select {
	case w.updates <- u:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// unchanged reports whether the store still exists and has the same model. A model never changes, so a pinned one needs no look.
func (w *watcher) unchanged(ctx context.Context) (bool, error) {
	if w.modelID == "" {
		return false, nil
	}
	if time.Since(w.pingedAt) >= pingEvery {
		if err := w.source.Ping(ctx); err != nil {
			return false, err
		}
		w.pingedAt = time.Now()
	}
	if w.ModelID != "" {
		return true, nil
	}
	return w.latest.IsLatest(ctx)
}

package indexer

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/events"
	"github.com/fgaindex/fgaindex/internal/feed"
	"github.com/fgaindex/fgaindex/internal/index"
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

// follow writes what watch finds and what the clock brings, and between those the backlog.
func (n *session) follow(ctx context.Context, updates <-chan update) error {
	for {
		u, due, err := n.next(ctx, updates)
		if err == nil && due {
			err = n.apply(ctx, u)
		}
		if err == nil && n.index.Behind() {
			var b pgx.Batch
			// A step is a part of what may be written at once, since a new change waits for it.
			if err = n.commit(ctx, &b, n.index.Step(&b, max(1, n.settings.StepRows/4))); err == nil && !n.index.Behind() {
				n.log.Info("the large change is written")
			}
		}
		switch {
		case err != nil:
			return err
		case n.pulse.RepairWanted:
			return restart("a repair or rebuild was requested")
		case n.index.Wasteful():
			return restart("most ids in memory are no longer used")
		}
	}
}

// next waits for an update or for a condition to fall due. With a backlog it does not wait.
func (n *session) next(ctx context.Context, updates <-chan update) (u update, due bool, err error) {
	var clock <-chan time.Time
	if at := n.index.NextDue(); !at.IsZero() {
		const together = 10 * time.Millisecond // lets the conditions that fall due close together share a transaction
		wait := min(at.Sub(n.pulse.At(time.Now())), time.Hour) + together
		due, clock = wait <= 0, time.After(wait)
	}
	if n.index.Behind() || due {
		select {
		case u = <-updates:
			return u, true, u.err
		default:
			return u, due, ctx.Err()
		}
	}
	select {
	case u = <-updates:
		return u, true, u.err
	case <-clock:
		return u, true, nil
	case <-ctx.Done():
		return u, false, ctx.Err()
	}
}

func (n *session) apply(ctx context.Context, u update) error {
	var b pgx.Batch
	if u.changed != nil {
		current := n.index
		wanted, err := n.prepare(*u.changed, time.Time{})
		if err != nil {
			return err
		}
		if wanted.Fingerprint != n.definition.Fingerprint || n.feed == nil || u.changed.missing != nil {
			return restart("the model has changed, or the store has come or gone")
		}
		n.index = current // its rules mean the same
		n.redefine(&b, wanted)
	}
	behind := n.index.Behind()
	written := n.index.Apply(&b, u.Changes, n.pulse.At(time.Now()), n.settings.StepRows)
	if !behind && n.index.Behind() {
		n.log.Info("writing a large change in steps, revocations first")
	}
	n.accept(u.Batch)
	return n.commit(ctx, &b, written)
}

// accept moves the cursor past a batch that is about to be committed.
func (n *session) accept(batch feed.Batch) {
	if !batch.Cursor.Start.IsZero() {
		n.cursor.Feed = batch.Cursor
	}
	if !batch.Synced.IsZero() {
		n.cursor.SyncedAt = n.pulse.At(batch.Synced)
	}
	n.metrics.changesRead.WithLabelValues(n.ID).Add(float64(batch.Read))
	n.metrics.lateChanges.WithLabelValues(n.ID).Add(float64(batch.Late))
}

// commit runs a batch in one transaction with its events and the cursor.
func (n *session) commit(ctx context.Context, b *pgx.Batch, written index.Written) error {
	announced := n.announce(b, written, "")
	n.noteIndex()
	if err := n.send(ctx, b); err != nil {
		return err
	}
	n.metrics.rowsWritten.WithLabelValues(n.ID).Add(float64(written.Rows()))
	if announced {
		select {
		case n.published <- struct{}{}:
		default:
		}
	}
	return nil
}

func (n *session) noteIndex() {
	n.cursor.Clock, n.cursor.Conditional, n.cursor.SkippedIDs = n.index.Now(), n.index.Conditional(), n.index.Skipped()
}

func (n *session) send(ctx context.Context, b *pgx.Batch) error {
	n.schema.SaveCursor(b, n.cursor, &n.pulse)
	return n.writer.Write(ctx, func(tx pgx.Tx) error { return tx.SendBatch(ctx, b).Close() })
}

// Beyond maxEventIDs users and objects in one transaction, dropping a cache is cheaper than mending it.
// An event's body stays below maxEventBytes even if the server takes more, which bounds the outbox's size.
const (
	maxEventIDs   = 100_000
	maxEventBytes = 256 << 10
)

// announce queues the events for some rows, or a reset if there is a reason for one, and reports whether there were any.
func (n *session) announce(b *pgx.Batch, written index.Written, reset string) bool {
	wasOn := n.cursor.EventsOn
	if n.cursor.EventsOn = n.publisher != nil; !n.cursor.EventsOn {
		return false
	}
	if !wasOn && reset == "" {
		reset = "events were turned on"
	}
	var list []events.Event
	ids := 0
	for _, plan := range written {
		if reset != "" {
			break
		}
		for _, e := range plan.Events() {
			if ids += len(e.Users) + len(e.Objects); ids > maxEventIDs {
				reset = "a change was too large to list"
				break
			}
			list = append(list, events.Split(e, min(maxEventBytes, n.publisher.MaxPayload()))...)
		}
	}
	if reset != "" {
		list = []events.Event{{Op: events.Reset, Reason: reset}}
	}
	n.cursor.EventSeq = n.outbox.Add(b, n.cursor.EventSeq, list)
	return len(list) > 0
}

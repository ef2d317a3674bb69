package indexer

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/indexer/materialize"
	"github.com/fgaindex/fgaindex/internal/source/feed"
)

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
		case !n.index.Behind() && n.index.Wasteful():
			return restart("most ids in memory are no longer used")
		}
	}
}

// next waits for an update or for a condition to fall due. With a backlog it does not wait.
func (n *session) next(ctx context.Context, updates <-chan update) (u update, due bool, err error) {
	var clock <-chan time.Time
	// After downtime the tuples come first: a grant that is now due may have been deleted meanwhile.
	if at := n.index.NextDue(); !at.IsZero() && n.caughtUp {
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
		n.cursor.SyncedAt, n.caughtUp = n.pulse.At(batch.Synced), true
	}
	n.metrics.changesRead.WithLabelValues(n.ID).Add(float64(batch.Read))
	n.metrics.lateChanges.WithLabelValues(n.ID).Add(float64(batch.Late))
}

// commit runs a batch in one transaction with its events and the cursor.
func (n *session) commit(ctx context.Context, b *pgx.Batch, written materialize.Written) error {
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

package indexer

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/indexer/materialize"
	"github.com/fgaindex/fgaindex/internal/source/feed"
)

// follow writes what watch finds and what the clock brings, and between those the backlog.
func (p *pipeline) follow(ctx context.Context, updates <-chan update) error {
	for {
		u, due, err := p.next(ctx, updates)
		if err == nil && due {
			err = p.apply(ctx, u)
		}
		if err == nil && p.index.Behind() {
			var b pgx.Batch
			// A step is a part of what may be written at once, since a new change waits for it.
			if err = p.commit(ctx, &b, p.index.Step(&b, max(1, p.settings.StepRows/4))); err == nil && !p.index.Behind() {
				p.log.Info("the large change is written")
			}
		}
		switch {
		case err != nil:
			return err
		case p.database.RepairWanted:
			return restart("a repair or rebuild was requested")
		case !p.index.Behind() && p.index.Wasteful():
			return restart("most ids in memory are no longer used")
		}
		p.markProgress()
	}
}

// next waits for an update or for a condition to fall due. With a backlog it does not wait.
func (p *pipeline) next(ctx context.Context, updates <-chan update) (u update, due bool, err error) {
	var clock <-chan time.Time
	// After downtime the tuples come first: a grant that is now due may have been deleted meanwhile.
	if at := p.index.NextDue(); !at.IsZero() && p.caughtUp {
		const together = 10 * time.Millisecond // lets the conditions that fall due close together share a transaction
		wait := min(at.Sub(p.database.TimeAt(time.Now())), time.Hour) + together
		due, clock = wait <= 0, time.After(wait)
	}
	if p.index.Behind() || due {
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

func (p *pipeline) apply(ctx context.Context, u update) error {
	if u.applied != nil {
		defer close(u.applied)
	}
	var b pgx.Batch
	if u.changed != nil {
		current := p.index
		wanted, err := p.prepare(*u.changed, time.Time{})
		if err != nil {
			return err
		}
		if wanted.Fingerprint != p.definition.Fingerprint || p.feed == nil || u.changed.missing != nil {
			return restart("the model has changed, or the store has come or gone")
		}
		p.index = current // its rules mean the same
		p.redefine(&b, wanted)
	}
	behind := p.index.Behind()
	written := p.index.Apply(&b, u.Changes, p.database.TimeAt(time.Now()), p.settings.StepRows)
	if !behind && p.index.Behind() {
		p.log.Info("writing a large change in steps, revocations first")
	}
	p.advanceCursor(u.Batch)
	return p.commit(ctx, &b, written)
}

// advanceCursor moves the cursor past a batch that is about to be committed.
func (p *pipeline) advanceCursor(batch feed.Batch) {
	if !batch.Cursor.Start.IsZero() {
		p.cursor.Feed, p.cursor.FeedDoubt = storedPosition(batch.Cursor), batch.Doubt
	}
	if !batch.Synced.IsZero() {
		p.cursor.SyncedAt, p.caughtUp = p.database.TimeAt(batch.Synced), true
	}
	p.metrics.changesRead.WithLabelValues(p.ID).Add(float64(batch.Read))
	p.metrics.lateChanges.WithLabelValues(p.ID).Add(float64(batch.Late))
}

// commit runs a batch in one transaction with its events and the cursor.
func (p *pipeline) commit(ctx context.Context, b *pgx.Batch, written materialize.Written) error {
	announced := p.queueEvents(b, written, "")
	p.copyCountsToCursor()
	if err := p.send(ctx, b); err != nil {
		return err
	}
	p.metrics.rowsWritten.WithLabelValues(p.ID).Add(float64(written.Rows()))
	if announced {
		select {
		case p.published <- struct{}{}:
		default:
		}
	}
	return nil
}

func (p *pipeline) copyCountsToCursor() {
	p.cursor.Clock, p.cursor.Conditional, p.cursor.SkippedIDs = p.index.Now(), p.index.Conditional(), p.index.Skipped()
}

func (p *pipeline) send(ctx context.Context, b *pgx.Batch) error {
	p.schema.SaveCursor(b, p.cursor, &p.database)
	return p.writer.Write(ctx, func(tx pgx.Tx) error { return tx.SendBatch(ctx, b).Close() })
}

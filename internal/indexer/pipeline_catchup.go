package indexer

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/source/feed"
)

// maxCatchUpChanges is the most changes that a rebuild keeps in memory, to commit them with its rows.
const maxCatchUpChanges = 20_000

// catchUp reads the log to its end, and gives it as one batch. The start of a long backlog goes
// into the mirror on the way, after which no row may be trusted to match it until a rebuild commits.
func (p *pipeline) catchUp(ctx context.Context) (all feed.Batch, err error) {
	err = p.feed.CatchUp(ctx, func(batch feed.Batch) error {
		batch.Changes = append(all.Changes, batch.Changes...)
		batch.Read, batch.Late = all.Read+batch.Read, all.Late+batch.Late
		all = batch
		if len(all.Changes) < maxCatchUpChanges || !all.Synced.IsZero() {
			return nil
		}
		var b pgx.Batch
		p.schema.ApplyTuples(&b, all.Changes)
		p.definition.Fingerprint = ""
		p.schema.Define(&b, p.definition)
		p.advanceCursor(all)
		all = feed.Batch{}
		return p.send(ctx, &b)
	})
	if err != nil {
		return all, err
	}
	return all, p.confirmCase(ctx)
}

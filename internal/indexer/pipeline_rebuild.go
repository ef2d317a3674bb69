package indexer

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/indexer/materialize"
	"github.com/fgaindex/fgaindex/internal/source/feed"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// rebuild makes every row equal to what the mirror gives, in one transaction, so that readers go
// straight from the old rows to the new. It first catches up with the log: a new model applied
// to old tuples could grant what nobody ever had.
func (p *pipeline) rebuild(ctx context.Context, seen modelState, repair postgres.Repair) error {
	began := time.Now()
	var batch feed.Batch
	if p.feed != nil {
		var err error
		if batch, err = p.catchUp(ctx); err != nil {
			return err
		}
		if seen, err = p.fetchModelRetrying(ctx, true); err != nil {
			return err
		}
	}
	wanted, err := p.prepare(seen, p.database.TimeAt(time.Now()))
	if err != nil {
		return err
	}
	job := rebuildJob{pipeline: p, first: p.cursor.Clock.IsZero()}
	switch {
	case job.first:
		job.reset = "first build"
	case repair.Everything:
		job.reset = "rebuild"
	case wanted.Fingerprint != p.definition.Fingerprint:
		job.reset = "the model or the settings changed, or the store was read again"
	}
	err = p.writer.Write(ctx, func(tx pgx.Tx) error {
		var b pgx.Batch
		p.schema.ApplyTuples(&b, batch.Changes)
		if err := tx.SendBatch(ctx, &b).Close(); err != nil {
			return err
		}
		retired, err := job.writeTables(ctx, tx)
		if err != nil {
			return err
		}
		if err := p.sortKeys.Install(ctx, tx, wanted.Tables); err != nil {
			return err
		}
		if repair.IDs != nil {
			p.sortKeys.RequestRepair()
		}
		if job.reset == "" && len(batch.Changes) > 0 && p.index.Conditional() > 0 {
			job.reset = unseenConditions
		}
		b = pgx.Batch{}
		wanted.Tables = append(wanted.Tables, retired...)
		p.schema.Define(&b, wanted)
		p.schema.ClearPending(&b)
		p.schema.FinishRepair(&b, repair)
		p.queueEvents(&b, job.written, job.reset)
		p.advanceCursor(batch)
		p.copyCountsToCursor()
		p.schema.SaveCursor(&b, p.cursor, &p.database)
		return tx.SendBatch(ctx, &b).Close()
	})
	if err != nil {
		return err
	}
	p.definition = wanted
	rows := job.filled + int64(job.written.Rows())
	p.metrics.rowsWritten.WithLabelValues(p.ID).Add(float64(rows))
	p.log.Info("built", "model", wanted.ModelID, "rows_written", rows, "took", time.Since(began).Round(time.Millisecond))
	if wanted.Problem != "" {
		p.log.Error(wanted.Problem)
	}
	return nil
}

// rebuildJob is the work of one rebuild's transaction.
type rebuildJob struct {
	*pipeline
	first   bool   // no table has had rows yet
	reset   string // why events cannot describe it
	filled  int64
	written materialize.Written
}

// writeTables gives the tables that are no longer indexed but had to stay.
func (r *rebuildJob) writeTables(ctx context.Context, tx pgx.Tx) (retired []catalog.Table, err error) {
	r.setActivity("evaluating the model")
	if err := r.index.Load(ctx, tx); err != nil {
		return nil, err
	}
	if err := r.requireBudget(); err != nil {
		return nil, err
	}
	for _, t := range r.index.Tables {
		if err := r.writeTable(ctx, tx, t); err != nil {
			return nil, err
		}
	}
	// From here on readers may have to wait for a lock, so nothing slow is left.
	return layout.Publish(ctx, tx, r.index.Tables, r.definition.Tables)
}

// exists reports whether the table is in the database in this shape.
func (r *rebuildJob) exists(t *layout.Table) bool {
	old, ok := findSamePair(r.definition.Tables, t.Table)
	return ok && old.ID == t.ID && old.Layout == t.Layout
}

// writeTable fills the parts of a table that are new, and corrects the others.
func (r *rebuildJob) writeTable(ctx context.Context, tx pgx.Tx, t *layout.Table) error {
	if r.exists(t) && !r.first {
		r.setActivity("comparing %s with the model", t.Name("access"))
	} else {
		r.setActivity("writing %s: %d rows", t.Name("access"), t.Size(t.Layout).Rows)
	}
	if err := t.Create(ctx, tx, r.definition.Tables); err != nil {
		return err
	}
	rows, err := t.Fill(ctx, tx, r.first)
	if err != nil {
		return err
	}
	written, swept, err := materialize.Repair(ctx, tx, t)
	r.filled, r.written = r.filled+rows, append(r.written, written...)
	if swept && r.reset == "" {
		r.reset = "stray rows were removed"
	}
	return err
}

func (r *rebuildJob) requireBudget() error {
	var rows, compact int64
	var fresh []*layout.Table
	for _, t := range r.index.Tables {
		if r.first || !r.exists(t) {
			rows, fresh = rows+t.Size(t.Layout).Rows, append(fresh, t)
		}
	}
	if r.settings.MaxRows == 0 || rows <= r.settings.MaxRows {
		return nil
	}
	advice := "raise --max-rows"
	if r.settings.Layout == catalog.Flat {
		for _, t := range fresh {
			compact += t.Size(catalog.Compact).Rows
		}
		advice = fmt.Sprintf("use --layout compact, which needs %d, or raise --max-rows", compact)
	}
	return refusal{fmt.Errorf("the index would have %d rows, more than --max-rows %d, so none was written; %s", rows, r.settings.MaxRows, advice)}
}

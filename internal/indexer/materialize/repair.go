package materialize

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
)

// Repair makes a table's stored rows equal to the engine's, writing only the difference.
// It reports whether it also deleted stray rows, which nothing in Written describes.
func Repair(ctx context.Context, tx pgx.Tx, t *layout.Table) (w Written, swept bool, err error) {
	if err := t.Restore(ctx, tx); err != nil {
		return nil, false, err
	}
	edits, strays, err := t.Diff(ctx, tx, nil)
	swept = strays > 0
	if swept && err == nil {
		if err := t.Sweep(ctx, tx); err != nil {
			return nil, false, err
		}
		edits, _, err = t.Diff(ctx, tx, nil)
	}
	if err != nil {
		return nil, false, err
	}
	// A statement holds its rows in memory, on both sides.
	const statementRows = 100_000
	for pieces := [][]layout.Edit{edits}; len(pieces) > 0; {
		piece, sets := pieces[len(pieces)-1], new(set.Algebra)
		pieces = pieces[:len(pieces)-1]
		p := t.Plan(piece, sets)
		if p.Rows > statementRows && len(piece) > 1 {
			pieces = slices.AppendSeq(pieces, slices.Chunk(piece, max(1, len(piece)/(2*p.Rows/statementRows))))
			continue
		}
		var b pgx.Batch
		p.Queue(&b)
		if err := tx.SendBatch(ctx, &b).Close(); err != nil {
			return nil, false, err
		}
		w = append(w, p)
	}
	return w, swept, nil
}

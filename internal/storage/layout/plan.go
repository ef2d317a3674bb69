package layout

import (
	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/set"
)

// Plan is the cost and the effect of some edits, worked out without making them.
type Plan struct {
	Rows int // to insert and delete

	table   *Table
	queues  [2]func(*pgx.Batch)
	shown   []change
	unshown []Cell // whose access changed in a way that no public row shows
}

// Plan works out edits to distinct cells.
func (t *Table) Plan(edits []Edit, sets *set.Algebra) *Plan {
	p := &Plan{table: t}
	var changes [2][]change
	for _, e := range edits {
		unshown := e.New[maybe] != nil // a condition may have changed, although its candidates have not
		for part, want := range e.New {
			if old := e.Old[part]; !sets.Identical(old, want) {
				c := change{e.slot(part), want, sets.Minus(old, want), sets.Minus(want, old)}
				changes[sheetOf(part)] = append(changes[sheetOf(part)], c)
				unshown = unshown || part != shown && (c.lost != nil || c.gained != nil)
			}
		}
		if unshown {
			p.unshown = append(p.unshown, e.Cell)
		}
	}
	for i, s := range t.sheets {
		rows, queue := s.plan(changes[i], sets)
		p.Rows, p.queues[i] = p.Rows+rows, queue
	}
	p.shown = changes[0]
	return p
}

// Queue makes the edits. No other plan of the table may have been queued since this one was made.
func (p *Plan) Queue(b *pgx.Batch) {
	for _, queue := range p.queues {
		queue(b)
	}
}

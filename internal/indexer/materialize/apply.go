package materialize

import (
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Written is the rows that one transaction changes.
type Written []*layout.Plan

// Rows counts inserts and deletes.
func (w Written) Rows() (rows int) {
	for _, p := range w {
		rows += p.Rows
	}
	return rows
}

func (w Written) flatRows() (rows int) {
	for _, p := range w {
		rows += p.FlatRows
	}
	return rows
}

// plan works out the edits of each table.
func (x *Index) plan(edits [][]layout.Edit, sets *set.Algebra) (w Written) {
	for i, t := range x.Tables {
		w = append(w, t.Plan(edits[i], sets))
	}
	return w
}

// queue makes the edits, and keeps the backlog's record of what is stored true.
func (x *Index) queue(b *pgx.Batch, w Written, edits [][]layout.Edit) {
	for i, p := range w {
		p.Queue(b)
		for _, e := range edits[i] {
			if _, behind := x.backlog.stored[key{i, e.Cell}]; behind {
				x.backlog.stored[key{i, e.Cell}] = e.New
			}
		}
	}
}

// Apply takes tuple changes and the passing of time, and queues the mirror's changes. If their
// effect is at most budget rows it queues that too, even on objects that the backlog holds. If not,
// the effect joins the backlog and the subjects that it touches go stale. Where only the flat tables
// make it large, the audiences are written at once: in steps they would move object by object.
func (x *Index) Apply(b *pgx.Batch, tuples []tuple.Change, now time.Time, budget int) Written {
	x.schema.ApplyTuples(b, tuples)
	x.Evaluate(tuples, now)
	var sets set.Algebra
	edits := make([][]layout.Edit, len(x.Tables))
	changes := make([][]engine.Change, len(x.Tables))
	for i, t := range x.Tables {
		for relation, values := range t.Values {
			for _, c := range values.TakeChanges() {
				e := layout.Edit{Cell: layout.Cell{Relation: uint32(relation), Object: c.Object}}
				if stored, behind := x.backlog.stored[key{i, e.Cell}]; behind {
					e.Old, e.New = stored, t.Update(c.Object, stored, &sets, func(v engine.Value) engine.Value { return shift(v, c, &sets) })
				} else {
					e.Old, e.New = t.RowsOf(c.Object, c.Old, &sets), t.RowsOf(c.Object, c.New, &sets)
				}
				edits[i], changes[i] = append(edits[i], e), append(changes[i], c)
			}
		}
	}
	w := x.plan(edits, &sets)
	if w.Rows() <= budget {
		x.queue(b, w, edits)
		return w
	}
	var written Written
	if w.Rows()-w.flatRows() <= budget {
		written = x.queueAudiences(b, edits, &sets)
	}
	for i, t := range x.Tables {
		x.schema.Postpone(b, t.ID, touched(t, changes[i], &sets), x.postpone(i, edits[i], &sets))
	}
	return written
}

// queueAudiences makes the edits to all but the flat tables, and reduces them to what is left.
func (x *Index) queueAudiences(b *pgx.Batch, edits [][]layout.Edit, sets *set.Algebra) Written {
	now := make([][]layout.Edit, len(edits))
	for i := range edits {
		for j, e := range edits[i] {
			e.New = e.New.WithFlatCopyOf(e.Old)
			now[i] = append(now[i], e)
			edits[i][j].Old = e.New
		}
	}
	w := x.plan(now, sets)
	x.queue(b, w, now)
	return w
}

// shift makes one change to a stored value that lags behind it, and nothing more.
func shift(stored engine.Value, c engine.Change, sets *set.Algebra) engine.Value {
	lost, gained := engine.Combine(c.Old, c.New, sets.Minus), engine.Combine(c.New, c.Old, sets.Minus)
	v := engine.Combine(engine.Combine(stored, lost, sets.Minus), gained, sets.Union)
	v.Possible = sets.Union(v.Certain, v.Possible)
	return v
}

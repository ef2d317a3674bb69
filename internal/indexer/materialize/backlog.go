package materialize

import (
	"cmp"
	"context"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// backlog is the cells whose rows lag behind the engine. A step writes whole cells, so the tables'
// promises hold after each one, and a subject that is not stale has the right rows throughout.
type backlog struct {
	open    bool // the database records postponed work
	stored  map[key]layout.Rows
	revoke  []key // to cut down to what is still true
	finish  []key // to bring up to date, once nothing is left to revoke
	stepLen int   // cells in the next step
}

type key struct {
	table int
	layout.Cell
}

// Behind reports whether Step has work.
func (x *Index) Behind() bool { return x.backlog.open }

// postpone adds edits to the backlog, and gives the objects that were not in it.
func (x *Index) postpone(table int, edits []layout.Edit, sets *set.Algebra) (objects []string) {
	log, t := &x.backlog, x.Tables[table]
	if !log.open {
		*log = backlog{open: true, stored: map[key]layout.Rows{}, stepLen: 64}
	}
	// Cells that lose the same subjects are taken for one revocation. The smallest go first,
	// so that a small one which came in the same poll as a large one does not wait for it.
	type loss struct {
		base  *set.Base
		first uint32
	}
	var revoke []key
	losses, cost := map[key]loss{}, map[loss]int{}
	for _, e := range edits {
		k := key{table, e.Cell}
		if _, behind := log.stored[k]; !behind {
			log.stored[k], log.finish = e.Old, append(log.finish, k)
			objects = append(objects, t.ObjectName(e.Object))
		}
		if lost := sets.Minus(t.PublicValue(e.Old, sets).Certain, e.New.Value(sets).Certain); lost != nil {
			base, extra := lost.Parts()
			l := loss{base: base}
			if len(extra) > 0 {
				l.first = extra[0]
			}
			revoke, losses[k], cost[l] = append(revoke, k), l, cost[l]+1+lost.Len()
		}
	}
	slices.SortStableFunc(revoke, func(a, b key) int { return cmp.Compare(cost[losses[a]], cost[losses[b]]) })
	log.revoke = append(log.revoke, revoke...)
	return objects
}

// touched names the subjects whose access the changes alter.
func touched(t *layout.Table, changes []engine.Change, sets *set.Algebra) []string {
	bits, seen := roaring.New(), map[*set.Base]bool{}
	for _, c := range changes {
		lost, gained := engine.Combine(c.Old, c.New, sets.Minus), engine.Combine(c.New, c.Old, sets.Minus)
		for _, s := range [...]*set.Set{lost.Certain, lost.Possible, gained.Certain, gained.Possible} {
			base, extra := s.Parts()
			switch {
			case s.Open():
				return []string{t.Subject(engine.WildcardID)}
			case seen[base]:
				bits.AddMany(extra)
			default:
				seen[base] = true
				s.AddTo(bits)
			}
		}
	}
	subjects := make([]string, 0, bits.GetCardinality())
	for id := range roaring.Values(bits) {
		subjects = append(subjects, t.Subject(id))
	}
	return subjects
}

// Step queues about budget rows of the backlog, revocations first. The last step ends all staleness.
func (x *Index) Step(b *pgx.Batch, budget int) Written {
	log := &x.backlog
	revoking, queue := len(log.revoke) > 0, &log.finish
	if revoking {
		queue = &log.revoke
	}
	var sets set.Algebra
	for {
		keys := (*queue)[:min(log.stepLen, len(*queue))]
		edits := x.stepEdits(keys, revoking, &sets)
		w := x.plan(edits, &sets)
		log.stepLen = max(1, min(4*len(keys), len(keys)*budget/max(1, w.Rows())))
		if w.Rows() > 2*budget && len(keys) > 1 {
			continue
		}
		x.queue(b, w, edits)
		if *queue = (*queue)[len(keys):]; !revoking {
			for _, k := range keys {
				delete(log.stored, k)
			}
		}
		if len(log.finish) == 0 {
			x.schema.ClearPending(b)
			*log = backlog{}
		}
		return w
	}
}

func (x *Index) stepEdits(keys []key, revoking bool, sets *set.Algebra) [][]layout.Edit {
	edits, taken := make([][]layout.Edit, len(x.Tables)), make(map[key]bool, len(keys))
	for _, k := range keys {
		if taken[k] { // two postponed changes may each have queued its revocation
			continue
		}
		t, stored := x.Tables[k.table], x.backlog.stored[k]
		current, rows := t.Values[k.Relation].Value(k.Object), t.Wanted(k.Cell, sets)
		if revoking {
			rows = t.Update(k.Object, stored, sets, func(old engine.Value) engine.Value { return withoutGains(current, old, sets) })
		}
		taken[k] = true
		edits[k.table] = append(edits[k.table], layout.Edit{Cell: k.Cell, Old: stored, New: rows})
	}
	return edits
}

func withoutGains(current, old engine.Value, sets *set.Algebra) engine.Value {
	if sets.Minus(current.Certain, old.Certain) == nil {
		return current
	}
	return engine.Combine(current, old, sets.Intersect)
}

// Resume is Load for an index that goes on from the rows that are stored, with the backlog that
// the last writer left. It reports false if the rows are damaged, and need Repair.
func (x *Index) Resume(ctx context.Context, q postgres.Querier) (sound bool, err error) {
	if err := x.loadWithRows(ctx, q); err != nil {
		return false, err
	}
	pending, err := x.schema.Pending(ctx, q)
	if err != nil {
		return false, err
	}
	for i, t := range x.Tables {
		objects, postponed := pending[t.ID]
		edits, strays, err := t.Diff(ctx, q, append([]string{}, objects...))
		if err != nil || strays > 0 {
			return false, err
		}
		if postponed {
			x.postpone(i, edits, new(set.Algebra))
		}
	}
	return true, nil
}

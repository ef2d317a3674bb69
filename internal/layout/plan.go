package layout

import (
	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/engine"
	"github.com/fgaindex/fgaindex/internal/events"
	"github.com/fgaindex/fgaindex/internal/set"
	"github.com/fgaindex/fgaindex/internal/tuple"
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

// Effect is what a plan does to the public rows.
type Effect struct {
	Gained, Lost                 int
	GainedExamples, LostExamples []tuple.Key // one from each of the first few objects
	Unshown                      int         // cells that change in a way that no public row shows
}

// Effect counts the plan's public rows.
func (p *Plan) Effect(examples int) Effect {
	t, effect := p.table, Effect{Unshown: len(p.unshown)}
	note := func(c change, subjects *set.Set, count *int, list *[]tuple.Key) {
		*count += subjects.Len()
		for id := range subjects.All() {
			if len(*list) < examples {
				*list = append(*list, tuple.Key{Object: t.Object(c.object), Relation: t.Relations[c.cell().Relation], User: t.Subject(id)})
			}
			return
		}
	}
	for _, c := range p.shown {
		note(c, c.gained, &effect.Gained, &effect.GainedExamples)
		note(c, c.lost, &effect.Lost, &effect.LostExamples)
	}
	return effect
}

// Events describes the plan. Objects that gain or lose the same subjects share an event. An object
// that turns public does so before its other rows go; otherwise revocations come first.
func (p *Plan) Events() []events.Event {
	g := grouper{table: p.table, at: map[group]int{}}
	for _, c := range p.shown {
		if c.gained.Has(engine.WildcardID) {
			g.add(events.Grant, c.cell(), c.gained)
		}
	}
	for _, c := range p.shown {
		g.add(events.Revoke, c.cell(), c.lost)
	}
	for _, c := range p.shown {
		if !c.gained.Has(engine.WildcardID) {
			g.add(events.Grant, c.cell(), c.gained)
		}
	}
	for _, cell := range p.unshown {
		g.join(group{op: events.Invalidate, relation: cell.Relation}, cell.Object, nil)
	}
	return g.events
}

type group struct {
	op       events.Op
	relation uint32
	base     *set.Base
	extra    [set.MaxExtra + 1]uint32 // their number, then the ids
}

type grouper struct {
	table  *Table
	at     map[group]int
	events []events.Event
}

func (g *grouper) add(op events.Op, cell Cell, subjects *set.Set) {
	base, extra := subjects.Parts()
	if base != nil {
		g.join(group{op: op, relation: cell.Relation, base: base}, cell.Object, set.FromBase(base))
	}
	if len(extra) > 0 {
		key := group{op: op, relation: cell.Relation}
		key.extra[0] = uint32(copy(key.extra[1:], extra))
		g.join(key, cell.Object, set.Of(extra...))
	}
}

func (g *grouper) join(key group, object uint32, subjects *set.Set) {
	t := g.table
	i, ok := g.at[key]
	if !ok {
		e := events.Event{Op: key.op, Type: t.ObjectType, Relation: t.Relations[key.relation]}
		for id := range subjects.All() {
			e.Users = append(e.Users, t.Subject(id))
		}
		i, g.at[key], g.events = len(g.events), len(g.events), append(g.events, e)
	}
	g.events[i].Objects = append(g.events[i].Objects, t.Object(object))
}

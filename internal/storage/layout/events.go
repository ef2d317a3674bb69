package layout

import (
	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/events"
)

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

package engine

import (
	"slices"
	"time"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// WildcardID is the id of the subject name "*". No set lists it.
const WildcardID = 0

// Value says who has a relation on an object. Possible includes Certain.
type Value struct {
	Certain, Possible *set.Set
}

// Change is a new value of a relation on one object.
type Change struct {
	Object   uint32
	Old, New Value
}

// Engine evaluates rules over tuples for one subject type.
// Call Relation for each relation wanted, Load for each tuple, Build once, and then Apply.
type Engine struct {
	Subjects set.Names

	rules       *model.Rules
	types       []*objects // by model.Type.ID
	clock       clock
	edges       int
	conditional int

	ignoredCase     catalog.IgnoredCase
	subjectVariants *variants
	reportVariant   func(id, variant string)

	pass // the state of one Build or Apply
}

// New makes an engine that evaluates conditions for the given time.
func New(rules *model.Rules, now time.Time) *Engine {
	e := &Engine{rules: rules, clock: clock{now: now, timers: map[uint32]*timer{}}}
	e.Subjects.ID(tuple.Wildcard)
	return e
}

// Relation is a relation whose values and changes the caller can see.
type Relation struct {
	// Reached, unless nil, collects the objects that depend on something that an Apply changed,
	// even if their own value stayed the same.
	Reached map[uint32]bool

	objects *objects
	slot    uint32
	changes []Change
}

// Relation asks for a relation. On one that the model lacks, nobody has anything.
func (e *Engine) Relation(typ, relation string) *Relation {
	t, slot := e.rules.Slot(typ, relation)
	for len(e.types) < len(e.rules.Types) {
		e.types = append(e.types, &objects{watched: map[uint32]*Relation{}})
	}
	for _, t := range e.rules.Types {
		o := e.types[t.ID]
		o.typ = t
		if e.ignoredCase.Objects && o.variants == nil {
			o.variants = e.newVariants(t.Name, &o.names)
		}
	}
	o := e.types[t.ID]
	if o.watched[slot] == nil {
		o.watched[slot] = &Relation{objects: o, slot: slot}
	}
	return o.watched[slot]
}

// Objects names the objects of the relation's type. Callers may add names; those objects grant nothing.
func (r *Relation) Objects() *set.Names { return &r.objects.names }

// Value gives the relation's value on an object.
func (r *Relation) Value(object uint32) Value {
	if !r.objects.hasNodes(int(object) + 1) {
		return Value{}
	}
	return r.objects.node(object, r.slot).value
}

// TakeChanges gives what the last Apply changed. Old and New may be equal sets in different parts.
func (r *Relation) TakeChanges() []Change {
	changes := r.changes
	r.changes = nil
	return changes
}

// Load adds a tuple before Build. Each key may come once.
func (e *Engine) Load(t tuple.Tuple) {
	for _, link := range e.rules.LinksOf(t.Key) {
		if !e.rules.Admits(link, t) {
			continue
		}
		key := e.intern(t.Key, link)
		loaded := e.editFor(key, condition{t.Condition, t.Context})
		if !loaded.present {
			continue
		}
		edges := &e.types[link.Object.ID].edges[key.object]
		*edges = append(*edges, edge{key.link, key.subject, loaded.guard})
		if link.Op == model.Read {
			readers := e.types[link.Source.ID].editReaders(key.subject)
			*readers = append(*readers, reader{key.link, key.object})
		}
		e.count(key, loaded.guard, +1)
	}
}

// Build evaluates everything that was loaded. It uses no names, so another goroutine may add some meanwhile.
func (e *Engine) Build() {
	for _, o := range e.types {
		for _, edges := range o.edges {
			slices.SortFunc(edges, compareEdges)
		}
		for _, readers := range o.readers {
			slices.SortFunc(readers, compareReaders)
		}
		o.addNodes()
		e.marked = slices.Grow(e.marked, len(o.edges)*len(o.typ.Slots))
		for object := range o.edges {
			for slot := range o.typ.Slots {
				e.mark(nodeID{uint32(o.typ.ID), uint32(object), uint32(slot)})
			}
		}
	}
	e.propagate(false)
}

// Apply takes tuple changes, in order, and moves the clock forward to now.
func (e *Engine) Apply(changes []tuple.Change, now time.Time) {
	pending := edits{}
	e.advance(now, pending)
	for _, c := range changes {
		for _, link := range e.rules.LinksOf(c.Key) {
			key := e.intern(c.Key, link)
			e.types[link.Object.ID].addNodes()
			if link.Op == model.Read {
				e.types[link.Source.ID].addNodes()
			}
			var next edit
			if !c.Deleted && e.rules.Admits(link, c.Tuple) {
				next = e.editFor(key, condition{c.Condition, c.Context})
			}
			e.put(pending, key, next)
		}
	}
	e.commit(pending)
	e.propagate(true)
}

// Conditional counts the tuples whose condition follows the clock or needs a request.
func (e *Engine) Conditional() int { return e.conditional }

// Wasteful reports whether most ids belong to objects and subjects that are gone.
// Ids are never reused, so the owner should then start a new engine.
func (e *Engine) Wasteful() bool {
	names := e.Subjects.Len()
	for _, o := range e.types {
		names += len(o.edges)
	}
	const (
		namesPerEdge = 3       // an edge uses at most two
		slack        = 250_000 // fewer unused names are not worth a restart
	)
	return names > namesPerEdge*e.edges+slack
}

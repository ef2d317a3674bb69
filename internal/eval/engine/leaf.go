package engine

import (
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
)

// leaf gives the value of a rule that reads the edges of one link.
func (e *Engine) leaf(o *objects, object uint32, rule *model.Rule, subtracted bool) (v Value) {
	if edges := o.on(object, rule.Link); rule.Op == model.Named {
		v = e.named(edges)
	} else {
		v = e.read(edges, rule, subtracted)
	}
	if o.variantHasEdges(object, rule.Link) {
		v.Possible = set.Everyone
	}
	return v
}

// named gives the subjects that the edges name.
func (e *Engine) named(edges []edge) Value {
	if len(edges) == 0 {
		return Value{}
	}
	if len(edges) == 1 && edges[0].guard == unconditional && len(e.subjectVariants.of(edges[0].subject)) == 0 {
		s := e.only(edges[0].subject)
		return Value{s, s}
	}
	certain := make([]uint32, 0, len(edges))
	var doubtful []uint32
	for _, edge := range edges {
		switch e.clock.truth(edge.guard) {
		case model.True:
			certain = append(certain, edge.subject)
		case model.Unknown:
			doubtful = append(doubtful, edge.subject)
		case model.False:
			continue
		}
		doubtful = append(doubtful, e.subjectVariants.of(edge.subject)...)
	}
	slices.Sort(doubtful)
	s := set.Of(certain...)
	return Value{s, e.sets.Union(s, set.Of(slices.Compact(doubtful)...))}
}

// only gives the set of one subject. All the objects that someone owns share it.
func (e *Engine) only(subject uint32) *set.Set {
	s := e.singletons[subject]
	if s == nil {
		s = set.Of(subject)
		e.singletons[subject] = s
	}
	return s
}

// read gives the union of what the edges lead to.
func (e *Engine) read(edges []edge, rule *model.Rule, subtracted bool) Value {
	switch len(edges) {
	case 0:
		return Value{}
	case 1:
		return e.follow(edges[0], rule, subtracted)
	}
	certain, possible := make([]*set.Set, len(edges)), make([]*set.Set, len(edges))
	for i, edge := range edges {
		v := e.follow(edge, rule, subtracted)
		certain[i], possible[i] = v.Certain, v.Possible
	}
	s := e.sets.UnionAll(certain)
	if slices.Equal(certain, possible) {
		return Value{s, s}
	}
	return Value{s, e.sets.UnionAll(possible)}
}

// follow gives the subjects that one edge brings in.
func (e *Engine) follow(edge edge, rule *model.Rule, subtracted bool) Value {
	truth := e.clock.truth(edge.guard)
	v := Value{set.Everyone, set.Everyone}
	if rule.Op == model.Read {
		source := e.types[e.rules.Links[rule.Link].Source.ID].node(edge.subject, rule.Slot)
		v = source.value
		if subtracted && e.cycle != 0 && source.low == e.cycle {
			v = undecided
			e.readOwnCycle = true
		}
		e.readRing = e.readRing || source.reachesRing && truth != model.False
	}
	switch truth {
	case model.True:
		return v
	case model.Unknown:
		return Value{Possible: v.Possible}
	default:
		return Value{}
	}
}

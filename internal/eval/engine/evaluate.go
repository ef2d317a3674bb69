package engine

import (
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
)

var undecided = Value{Possible: set.Everyone}

// Combine applies a set operation to both halves, once if neither value is in doubt.
func Combine(a, b Value, op func(a, b *set.Set) *set.Set) Value {
	certain := op(a.Certain, b.Certain)
	if a.Certain == a.Possible && b.Certain == b.Possible {
		return Value{certain, certain}
	}
	return Value{certain, op(a.Possible, b.Possible)}
}

func (e *Engine) evaluateNode(r ref) state {
	o := e.types[r.typ]
	e.sawLoop, e.sawRing = false, false
	v := e.evaluate(o, r.object, o.typ.Slots[r.slot], false)
	o.node(r.object, r.slot).undecided = e.sawLoop
	if len(o.readers[r.object]) > 0 { // others inherit this value: make it one base for them to share
		v = Combine(v, Value{}, func(s, _ *set.Set) *set.Set { return s.Flat() })
	}
	return state{v, e.sawRing && o.typ.Trips[r.slot]}
}

func (e *Engine) evaluate(o *objects, object uint32, rule *model.Rule, subtracted bool) Value {
	switch rule.Op {
	case model.Named:
		return e.named(o.on(object, rule.Link))
	case model.Everyone, model.Read:
		return e.read(o.on(object, rule.Link), rule, subtracted)
	case model.Any:
		var v Value
		for _, child := range rule.Children {
			v = Combine(v, e.evaluate(o, object, child, subtracted), e.sets.Union)
		}
		return v
	case model.All:
		var v Value
		for i, child := range rule.Children {
			if next := e.evaluate(o, object, child, subtracted); i == 0 {
				v = next
			} else {
				v = Combine(v, next, e.sets.Intersect)
			}
		}
		return v
	case model.Without:
		ringBefore := e.sawRing
		e.sawRing = false
		blocked := e.evaluate(o, object, rule.Children[1], true)
		if e.sawRing {
			blocked.Possible = set.Everyone
		}
		e.sawRing = e.sawRing || ringBefore
		base := e.evaluate(o, object, rule.Children[0], subtracted)
		return Combine(base, Value{Certain: blocked.Possible, Possible: blocked.Certain}, e.sets.Minus)
	default:
		return undecided
	}
}

func (e *Engine) named(edges []edge) Value {
	if len(edges) == 0 {
		return Value{}
	}
	certain := make([]uint32, 0, len(edges))
	var doubtful []uint32
	for _, edge := range edges {
		switch e.clock.truth(edge.gate) {
		case model.True:
			certain = append(certain, edge.subject)
		case model.Unknown:
			doubtful = append(doubtful, edge.subject)
		case model.False:
		}
	}
	s := set.Of(slices.Clip(certain)...)
	return Value{s, e.sets.Union(s, set.Of(doubtful...))}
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

func (e *Engine) follow(edge edge, rule *model.Rule, subtracted bool) Value {
	truth := e.clock.truth(edge.gate)
	v := Value{set.Everyone, set.Everyone}
	if rule.Op == model.Read {
		source := e.types[e.rules.Links[rule.Link].Source.ID].node(edge.subject, rule.Slot)
		if v = source.value; subtracted && e.cycle != 0 && source.low == e.cycle {
			v, e.sawLoop = undecided, true
		}
		e.sawRing = e.sawRing || source.ringed && truth != model.False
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

package engine

import (
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
)

var undecided = Value{Possible: set.Everyone}

// Combine applies a set operation to the certain sets and to the possible sets; only once where those are the same.
func Combine(a, b Value, op func(a, b *set.Set) *set.Set) Value {
	certain := op(a.Certain, b.Certain)
	if a.Certain == a.Possible && b.Certain == b.Possible {
		return Value{certain, certain}
	}
	return Value{certain, op(a.Possible, b.Possible)}
}

// evaluateNode computes a node's state from its edges and from the present state of the nodes that it reads.
func (e *Engine) evaluateNode(r nodeID) state {
	o := e.types[r.typ]
	e.readOwnCycle, e.readRing = false, false
	clear(e.shared)
	v := e.evaluate(o, r.object, o.typ.Slots[r.slot], false)
	o.node(r.object, r.slot).undecided = e.readOwnCycle
	if len(o.readersOf(r.object)) > 0 { // others inherit this value: make it one base for them to share
		v = Combine(v, Value{}, func(s, _ *set.Set) *set.Set { return s.Flat() })
	}
	return state{v, e.readRing && o.typ.DeniesOnRing[r.slot]}
}

// sharedUse is a shared rule, on one side of `but not`.
type sharedUse struct {
	rule       *model.Rule
	subtracted bool
}

// evaluate gives a rule's value on an object. It works out a shared rule that has children only once for each node.
func (e *Engine) evaluate(o *objects, object uint32, rule *model.Rule, subtracted bool) Value {
	if !rule.Shared || rule.Children == nil {
		return e.evaluateRule(o, object, rule, subtracted)
	}
	ringBefore := e.readRing
	result, known := e.shared[sharedUse{rule, subtracted}]
	if !known {
		e.readRing = false
		result.Value = e.evaluateRule(o, object, rule, subtracted)
		result.reachesRing = e.readRing
		e.shared[sharedUse{rule, subtracted}] = result
	}
	e.readRing = ringBefore || result.reachesRing
	return result.Value
}

func (e *Engine) evaluateRule(o *objects, object uint32, rule *model.Rule, subtracted bool) Value {
	switch rule.Op {
	case model.Named, model.Everyone, model.Read:
		return e.leaf(o, object, rule, subtracted)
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
		ringBefore := e.readRing
		e.readRing = false
		blocked := e.evaluate(o, object, rule.Children[1], true)
		if e.readRing {
			blocked.Possible = set.Everyone
		}
		e.readRing = e.readRing || ringBefore
		base := e.evaluate(o, object, rule.Children[0], subtracted)
		return Combine(base, Value{Certain: blocked.Possible, Possible: blocked.Certain}, e.sets.Minus)
	default:
		return undecided
	}
}

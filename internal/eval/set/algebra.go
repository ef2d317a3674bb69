package set

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// Algebra combines sets. It remembers what it has done to each pair of bases, so that the
// thousands of documents in a folder share one computation and one result. Its memory grows
// with its use: make one for each batch of work. The zero value is ready.
type Algebra struct {
	results map[operation]*Base
}

type operator uint8

const (
	or operator = iota
	and
	andNot
	remove
	equal
)

type operation struct {
	operator operator
	id       uint32 // for remove
	a, b     *Base
}

// Union is a or b.
func (g *Algebra) Union(a, b *Set) *Set {
	switch {
	case a == nil || a == b || b == Everyone:
		return b
	case b == nil || a == Everyone:
		return a
	case a.complement && b.complement:
		return g.listedInBoth(a, b, true)
	case a.complement:
		return g.listedOnlyInFirst(a, b, true)
	case b.complement:
		return g.listedOnlyInFirst(b, a, true)
	default:
		return g.listedInEither(a, b, false)
	}
}

// Intersect is a and b.
func (g *Algebra) Intersect(a, b *Set) *Set {
	switch {
	case a == nil || a == b || b == Everyone:
		return a
	case b == nil || a == Everyone:
		return b
	case a.complement && b.complement:
		return g.listedInEither(a, b, true)
	case a.complement:
		return g.listedOnlyInFirst(b, a, false)
	case b.complement:
		return g.listedOnlyInFirst(a, b, false)
	default:
		return g.listedInBoth(a, b, false)
	}
}

// Minus is a but not b.
func (g *Algebra) Minus(a, b *Set) *Set {
	switch {
	case a == nil || a == b:
		return nil
	case b == nil:
		return a
	case !a.complement && !b.complement:
		return g.listedOnlyInFirst(a, b, false)
	default:
		return g.Intersect(a, b.Not())
	}
}

// UnionAll is the union of many sets, without a bitmap for each step on the way.
func (g *Algebra) UnionAll(sets []*Set) *Set {
	const many = 16
	var out *Set
	var bits *roaring.Bitmap
	if len(sets) > many {
		bits = roaring.New()
	}
	for _, s := range sets {
		if bits == nil || s.Open() {
			out = g.Union(out, s)
		} else {
			s.AddTo(bits)
		}
	}
	if bits == nil {
		return out
	}
	return g.Union(out, FromBase(NewBase(bits)))
}

// Identical reports whether both sets have equal parts. Sets that are split differently may still be equal.
func (g *Algebra) Identical(a, b *Set) bool {
	if a == b || a == nil || b == nil {
		return a == b
	}
	return a.complement == b.complement && slices.Equal(a.extra(), b.extra()) && g.SameBase(a.base, b.base)
}

// SameBase compares the content of two bases.
func (g *Algebra) SameBase(a, b *Base) bool {
	return a == b || a.Len() == b.Len() && g.apply(operation{operator: equal, a: a, b: b}) != nil
}

// listedInEither lists the ids that a or b lists.
func (g *Algebra) listedInEither(a, b *Set, complement bool) *Set {
	base := g.apply(operation{operator: or, a: a.base, b: b.base})
	return assemble(a, b, base, func(id uint32) bool { return !base.Has(id) }, complement)
}

// listedInBoth lists the ids that a and b list.
func (g *Algebra) listedInBoth(a, b *Set, complement bool) *Set {
	base := g.apply(operation{operator: and, a: a.base, b: b.base})
	return assemble(a, b, base, func(id uint32) bool { return a.lists(id) && b.lists(id) }, complement)
}

// listedOnlyInFirst lists the ids that a lists and b does not.
func (g *Algebra) listedOnlyInFirst(a, b *Set, complement bool) *Set {
	base := g.apply(operation{operator: andNot, a: a.base, b: b.base})
	for _, id := range b.extra() {
		if base.Has(id) {
			base = g.apply(operation{operator: remove, a: base, id: id})
		}
	}
	return assemble(a, b, base, func(id uint32) bool { return !b.lists(id) }, complement)
}

// assemble makes a set of a base and of the extra ids of a and b that are kept.
// It gives a or b when that is the result, so that an object which only inherits costs a pointer.
func assemble(a, b *Set, base *Base, keep func(uint32) bool, complement bool) *Set {
	var buffer [2 * MaxExtra]uint32
	extra := slices.DeleteFunc(append(append(buffer[:0], a.extra()...), b.extra()...), func(id uint32) bool { return !keep(id) })
	slices.Sort(extra)
	extra = slices.Compact(extra)
	for _, s := range [...]*Set{a, b} {
		if s.base == base && s.complement == complement && slices.Equal(s.extra(), extra) {
			return s
		}
	}
	return newSet(base, extra, complement)
}

// apply gives an operation's result, and computes it only if it is neither trivial nor remembered.
func (g *Algebra) apply(o operation) *Base {
	switch {
	case o.operator == remove:
	case o.operator == or && o.a == nil:
		return o.b
	case o.a == nil, o.operator == and && o.b == nil, o.operator == andNot && o.a == o.b:
		return nil
	case o.b == nil, o.a == o.b:
		return o.a
	}
	out, ok := g.results[o]
	if !ok {
		if g.results == nil {
			g.results = map[operation]*Base{}
		}
		out = o.compute()
		g.results[o] = out
	}
	return out
}

// compute gives an operand itself when the result equals it. For equal, it gives nil when they differ.
func (o operation) compute() *Base {
	var out *Base
	switch o.operator {
	case equal:
		if o.a.Equal(o.b) {
			out = o.a
		}
		return out
	case remove:
		bits := o.a.bits.Clone()
		bits.Remove(o.id)
		return NewBase(bits)
	case or:
		out = NewBase(roaring.Or(o.a.bits, o.b.bits))
	case and:
		out = NewBase(roaring.And(o.a.bits, o.b.bits))
	case andNot:
		out = NewBase(roaring.AndNot(o.a.bits, o.b.bits))
	}
	switch {
	case out.Len() == o.a.Len():
		return o.a
	case out.Len() == o.b.Len() && o.operator != andNot:
		return o.b
	default:
		return out
	}
}

package set

import (
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// Algebra combines sets. It remembers what it has done to each pair of bases, so that the
// thousands of documents in a folder share one computation and one result. Its memory grows
// with its use: make one for each batch of work. The zero value is ready.
type Algebra struct {
	done map[operation]*Base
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
	case a.not && b.not:
		return g.both(a, b, true)
	case a.not:
		return g.only(a, b, true)
	case b.not:
		return g.only(b, a, true)
	default:
		return g.either(a, b, false)
	}
}

// Intersect is a and b.
func (g *Algebra) Intersect(a, b *Set) *Set {
	switch {
	case a == nil || a == b || b == Everyone:
		return a
	case b == nil || a == Everyone:
		return b
	case a.not && b.not:
		return g.either(a, b, true)
	case a.not:
		return g.only(b, a, false)
	case b.not:
		return g.only(a, b, false)
	default:
		return g.both(a, b, false)
	}
}

// Minus is a but not b.
func (g *Algebra) Minus(a, b *Set) *Set {
	switch {
	case a == nil || a == b:
		return nil
	case b == nil:
		return a
	case !a.not && !b.not:
		return g.only(a, b, false)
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
	return a.not == b.not && slices.Equal(a.extra, b.extra) && g.SameBase(a.base, b.base)
}

// SameBase compares the content of two bases.
func (g *Algebra) SameBase(a, b *Base) bool {
	return a == b || a.Len() == b.Len() && g.apply(operation{operator: equal, a: a, b: b}) != nil
}

// either lists the ids that a or b lists.
func (g *Algebra) either(a, b *Set, not bool) *Set {
	base := g.apply(operation{operator: or, a: a.base, b: b.base})
	return reuse(base, pick(a.extra, b.extra, func(id uint32) bool { return !base.Has(id) }), not, a, b)
}

// both lists the ids that a and b list.
func (g *Algebra) both(a, b *Set, not bool) *Set {
	base := g.apply(operation{operator: and, a: a.base, b: b.base})
	return reuse(base, pick(a.extra, b.extra, func(id uint32) bool { return a.lists(id) && b.lists(id) }), not, a, b)
}

// only lists the ids that a lists and b does not.
func (g *Algebra) only(a, b *Set, not bool) *Set {
	base := g.apply(operation{operator: andNot, a: a.base, b: b.base})
	for _, id := range b.extra {
		if base.Has(id) {
			base = g.apply(operation{operator: remove, a: base, id: id})
		}
	}
	return reuse(base, pick(a.extra, nil, func(id uint32) bool { return !b.lists(id) }), not, a, b)
}

// pick gives the ids of a and b that are kept, sorted and distinct.
func pick(a, b []uint32, keep func(uint32) bool) []uint32 {
	var buffer [2 * MaxExtra]uint32
	ids := slices.DeleteFunc(append(append(buffer[:0], a...), b...), func(id uint32) bool { return !keep(id) })
	slices.Sort(ids)
	switch ids = slices.Compact(ids); {
	case len(ids) == 0:
		return nil
	case slices.Equal(ids, a):
		return a
	case slices.Equal(ids, b):
		return b
	default:
		return append([]uint32(nil), ids...)
	}
}

// reuse gives a or b when it is the result, so that an object which only inherits costs a pointer.
func reuse(base *Base, extra []uint32, not bool, a, b *Set) *Set {
	for _, s := range [...]*Set{a, b} {
		if s.base == base && s.not == not && slices.Equal(s.extra, extra) {
			return s
		}
	}
	return join(base, extra, not)
}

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
	out, ok := g.done[o]
	if !ok {
		if g.done == nil {
			g.done = map[operation]*Base{}
		}
		out = o.compute()
		g.done[o] = out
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

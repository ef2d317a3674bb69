// Package set holds immutable sets of interned subject ids.
//
// A set is a shared base bitmap plus a few extra ids, or the complement of that ("everyone
// except"). A document that adds an owner to its folder's viewers therefore costs one id, and
// the audience tables store the two parts as they are. The nil *Set is empty.
package set

import (
	"iter"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// MaxExtra is the most ids that a set keeps outside its base.
const MaxExtra = 8

// Base is a shared, non-empty bitmap. The nil *Base is empty.
type Base struct {
	bits *roaring.Bitmap
	size int
	hash uint64 // of the content; 0 until it is asked for
}

// NewBase wraps a bitmap, which the caller must not change afterwards.
func NewBase(bits *roaring.Bitmap) *Base {
	if bits.IsEmpty() {
		return nil
	}
	return &Base{bits: bits, size: int(bits.GetCardinality())}
}

// Len counts the ids.
func (b *Base) Len() int {
	if b == nil {
		return 0
	}
	return b.size
}

// Has reports whether id is in the base.
func (b *Base) Has(id uint32) bool { return b != nil && b.bits.Contains(id) }

// Equal compares content.
func (b *Base) Equal(o *Base) bool {
	return b == o || b.Len() == o.Len() && b.bits.Equals(o.bits)
}

// Hash is equal for equal content.
func (b *Base) Hash() uint64 {
	if b.hash == 0 {
		const offset, prime = 14695981039346656037, 1099511628211 // of FNV-1a
		h := uint64(offset)
		for id := range b.All() {
			h = (h ^ uint64(id)) * prime
		}
		b.hash = h | 1
	}
	return b.hash
}

// All yields the ids in order.
func (b *Base) All() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		if b != nil {
			b.bits.Iterate(yield)
		}
	}
}

// Set is a set of subjects. Nearly every object has one of its own, with a single extra id, so that case takes only three words.
type Set struct {
	base       *Base
	many       *[MaxExtra]uint32 // the extra ids, if there are several
	one        [1]uint32         // otherwise
	extras     uint8
	complement bool // the set is everyone except base and the extra ids
}

// extra gives the extra ids. They are sorted, and none of them is in base.
func (s *Set) extra() []uint32 {
	if s.many != nil {
		return s.many[:s.extras:s.extras]
	}
	return s.one[:s.extras:s.extras]
}

// Everyone holds every subject, including those never seen.
var Everyone = &Set{complement: true}

// Of is the set of sorted, distinct ids.
func Of(ids ...uint32) *Set { return newSet(nil, ids, false) }

// FromBase is the set of a base's ids.
func FromBase(b *Base) *Set { return newSet(b, nil, false) }

func newSet(base *Base, extra []uint32, complement bool) *Set {
	switch {
	case len(extra) > MaxExtra:
		return &Set{base: merge(base, extra), complement: complement}
	case base != nil || len(extra) > 0:
		s := &Set{base: base, extras: uint8(len(extra)), complement: complement}
		if len(extra) > len(s.one) {
			s.many = new([MaxExtra]uint32)
		}
		copy(s.extra(), extra)
		return s
	case complement:
		return Everyone
	default:
		return nil
	}
}

func merge(base *Base, extra []uint32) *Base {
	bits := roaring.New()
	if base != nil {
		bits = base.bits.Clone()
	}
	bits.AddMany(extra)
	return NewBase(bits)
}

// Parts gives the listed ids: the members, or the exceptions of an Open set.
func (s *Set) Parts() (*Base, []uint32) {
	if s == nil {
		return nil, nil
	}
	return s.base, s.extra()
}

// Open reports whether the set is everyone except the listed ids.
func (s *Set) Open() bool { return s != nil && s.complement }

// Len counts the listed ids.
func (s *Set) Len() int {
	base, extra := s.Parts()
	return base.Len() + len(extra)
}

// All yields the listed ids.
func (s *Set) All() iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		base, extra := s.Parts()
		for _, id := range extra {
			if !yield(id) {
				return
			}
		}
		base.All()(yield)
	}
}

// AddTo puts the listed ids into a bitmap.
func (s *Set) AddTo(bits *roaring.Bitmap) {
	base, extra := s.Parts()
	if base != nil {
		bits.Or(base.bits)
	}
	bits.AddMany(extra)
}

// Has reports whether a subject is in the set.
func (s *Set) Has(id uint32) bool { return s.lists(id) != s.Open() }

func (s *Set) lists(id uint32) bool {
	return s != nil && (slices.Contains(s.extra(), id) || s.base.Has(id))
}

// Not is the complement.
func (s *Set) Not() *Set {
	base, extra := s.Parts()
	return newSet(base, extra, !s.Open())
}

// Flat is the same set with no extra ids. Flat sets are Identical exactly when they are equal.
func (s *Set) Flat() *Set {
	if s == nil || s.extras == 0 {
		return s
	}
	return &Set{base: merge(s.base, s.extra()), complement: s.complement}
}

// Equal reports whether both sets have the same subjects, however they are split.
func Equal(a, b *Set) bool {
	var g Algebra
	return a.Open() == b.Open() && a.Len() == b.Len() && g.Minus(a, b) == nil
}

// Package spelling finds the ids that a database which ignores case and accents takes for one id.
// OpenFGA on MySQL does that until the migrations of its release 1.18 have run.
//
// Two such ids, like anne and Ánne, are variants of each other. OpenFGA does not say which collation
// its database has, so ids count as variants if either the Unicode collation or utf8mb4_general_ci equates them.
package spelling

import (
	"hash/maphash"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/collate"
	"golang.org/x/text/language"
)

// Index is a set of ids. It is not safe for concurrent use.
type Index struct {
	collator *collate.Collator
	buffer   collate.Buffer
	seed     maphash.Seed
	byKey    map[uint64][]string
}

// NewIndex makes an empty index.
func NewIndex() *Index {
	return &Index{collator: collate.New(language.Und, collate.Loose), seed: maphash.MakeSeed(), byKey: map[uint64][]string{}}
}

// Add puts an id in.
func (x *Index) Add(id string) {
	for _, key := range x.keys(id) {
		if !slices.Contains(x.byKey[key], id) {
			x.byKey[key] = append(x.byKey[key], strings.Clone(id))
		}
	}
}

// Remove takes an id out.
func (x *Index) Remove(id string) {
	for _, key := range x.keys(id) {
		x.byKey[key] = slices.DeleteFunc(x.byKey[key], func(other string) bool { return other == id })
		if len(x.byKey[key]) == 0 {
			delete(x.byKey, key)
		}
	}
}

// Variants gives the other spellings of an id that the index has.
func (x *Index) Variants(id string) (variants []string) {
	for _, key := range x.keys(id) {
		for _, other := range x.byKey[key] {
			if other != id && !slices.Contains(variants, other) {
				variants = append(variants, other)
			}
		}
	}
	return variants
}

// keys gives an id's hash under the Unicode collation, and another if utf8mb4_general_ci reads it differently.
func (x *Index) keys(id string) []uint64 {
	id = strings.TrimRightFunc(id, unicode.IsSpace) // an id cannot hold a plain space, but can end in a no-break one
	keys := []uint64{x.key(id)}
	if general := strings.Map(generalLetter, id); general != id {
		keys = append(keys, x.key(general))
	}
	return keys
}

func (x *Index) key(id string) uint64 {
	x.buffer.Reset()
	return maphash.Bytes(x.seed, x.collator.KeyFromString(&x.buffer, id))
}

// generalLetter gives the letter that utf8mb4_general_ci takes r for, where the Unicode collation disagrees.
func generalLetter(r rune) rune {
	const lastInBasicPlane = 0xFFFF
	switch {
	case r > lastInBasicPlane:
		return unicode.ReplacementChar
	case r == 'ß':
		return 's'
	case r == 'ı':
		return 'i'
	default:
		return r
	}
}

package set

import (
	"hash/maphash"
	"strings"
)

// Names gives strings dense ids, starting from 0. The zero value is ready.
//
// A store has millions of names. A map and a slice of strings would take three times the
// memory, and hold two pointers to each name for the garbage collector to follow.
type Names struct {
	text  strings.Builder // all names, end to end
	ends  []int           // of each name in text
	slots []slot          // a hash table with linear probing, whose length is a power of two
}

// slot holds a name's id plus one, so that the zero slot is empty.
type slot struct{ hash, idPlusOne uint32 }

var seed = maphash.MakeSeed()

// ID gives a name's id, making one if it has none.
func (n *Names) ID(name string) uint32 {
	if full := len(n.slots) * 3 / 4; n.Len() >= full {
		n.grow()
	}
	hash, mask := uint32(maphash.String(seed, name)), uint32(len(n.slots)-1)
	at := hash & mask
	for ; n.slots[at].idPlusOne != 0; at = (at + 1) & mask {
		if s := n.slots[at]; s.hash == hash && n.Name(s.idPlusOne-1) == name {
			return s.idPlusOne - 1
		}
	}
	n.text.WriteString(name)
	n.ends = append(n.ends, n.text.Len())
	n.slots[at] = slot{hash, uint32(n.Len())}
	return uint32(n.Len() - 1)
}

func (n *Names) grow() {
	const fewest = 16
	slots := make([]slot, max(fewest, 2*len(n.slots)))
	mask := uint32(len(slots) - 1)
	for _, s := range n.slots {
		if s.idPlusOne == 0 {
			continue
		}
		at := s.hash & mask
		for slots[at].idPlusOne != 0 {
			at = (at + 1) & mask
		}
		slots[at] = s
	}
	n.slots = slots
}

// Name is the inverse of ID.
func (n *Names) Name(id uint32) string {
	start := 0
	if id > 0 {
		start = n.ends[id-1]
	}
	return n.text.String()[start:n.ends[id]]
}

// Len counts the names.
func (n *Names) Len() int { return len(n.ends) }

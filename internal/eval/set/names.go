package set

import "strings"

// Names gives strings dense ids, starting from 0. The zero value is ready.
type Names struct {
	ids   map[string]uint32
	names []string
}

// ID gives a name's id, making one if it has none.
func (n *Names) ID(name string) uint32 {
	id, ok := n.ids[name]
	if !ok {
		if n.ids == nil {
			n.ids = map[string]uint32{}
		}
		id, name = uint32(len(n.names)), strings.Clone(name) // the caller's may be a slice of a whole tuple
		n.ids[name], n.names = id, append(n.names, name)
	}
	return id
}

// Name is the inverse of ID.
func (n *Names) Name(id uint32) string { return n.names[id] }

// Len counts the names.
func (n *Names) Len() int { return len(n.names) }

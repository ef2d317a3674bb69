package engine

import (
	"cmp"
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// objects holds every object of one type, by id.
type objects struct {
	typ      *model.Type
	names    set.Names
	edges    [][]edge    // the tuples on each object, sorted
	readers  [][]reader  // the tuples through which other objects read each object, sorted; it ends at the last that is read
	nodes    []*nodePage // a node for each object and slot
	variants *variants   // nil unless OpenFGA ignores their case
	watched  map[uint32]*Relation
}

// edge is a tuple seen from its object. The subject is an object's id on a Read link, else a subject's.
type edge struct{ link, subject, guard uint32 }

// reader is a tuple seen from its subject.
type reader struct{ link, object uint32 }

func compareEdges(a, b edge) int {
	return cmp.Compare(uint64(a.link)<<32|uint64(a.subject), uint64(b.link)<<32|uint64(b.subject))
}

func compareReaders(a, b reader) int {
	return cmp.Compare(uint64(a.link)<<32|uint64(a.object), uint64(b.link)<<32|uint64(b.object))
}

type node struct {
	value       Value
	index       uint32 // the order of discovery in this pass; 0 outside it
	low         uint32 // Tarjan's low link, and then the component's id
	onStack     bool   // discovered, and not yet in a component
	selfLoop    bool
	dirty       bool
	undecided   bool // the value rests on a cycle through `but not`, which a change elsewhere may break
	reachesRing bool // Check, on its way down from here, would meet a ring that makes it deny
}

// nodePage is the unit in which nodes are allocated. One slice of them all would be copied as
// the store grows, and the largest part of the index would then be in memory twice.
type nodePage [nodesPerPage]node

const nodesPerPage = 255 // with the allocator's header, just under 8 kB

// nodeID names a node.
type nodeID struct{ typ, object, slot uint32 }

func (o *objects) node(object, slot uint32) *node {
	at := uint(object)*uint(len(o.typ.Slots)) + uint(slot)
	return &o.nodes[at/nodesPerPage][at%nodesPerPage]
}

// hasNodes reports whether there is room for the nodes of so many objects.
func (o *objects) hasNodes(objects int) bool {
	return objects*len(o.typ.Slots) <= len(o.nodes)*nodesPerPage
}

func (e *Engine) node(r nodeID) *node { return e.types[r.typ].node(r.object, r.slot) }

func (o *objects) intern(name string) uint32 {
	id := o.names.ID(name)
	for len(o.edges) <= int(id) {
		o.edges = append(o.edges, nil)
	}
	return id
}

// addNodes gives nodes to the objects that have none.
func (o *objects) addNodes() {
	for !o.hasNodes(len(o.edges)) {
		o.nodes = append(o.nodes, new(nodePage))
	}
}

func (o *objects) readersOf(object uint32) []reader {
	if int(object) >= len(o.readers) {
		return nil
	}
	return o.readers[object]
}

// editReaders gives an object's list of readers, to be changed.
func (o *objects) editReaders(object uint32) *[]reader {
	for len(o.readers) <= int(object) {
		o.readers = append(o.readers, nil)
	}
	return &o.readers[object]
}

// on gives an object's edges of one link.
func (o *objects) on(object, link uint32) []edge {
	edges := o.edges[object]
	const short = 8 // up to this length, a scan is quicker than a search
	from := 0
	if len(edges) > short {
		from, _ = slices.BinarySearchFunc(edges, edge{link: link}, compareEdges)
	}
	for from < len(edges) && edges[from].link < link {
		from++
	}
	to := from
	for to < len(edges) && edges[to].link == link {
		to++
	}
	return edges[from:to]
}

// edgeKey names an edge.
type edgeKey struct{ link, object, subject uint32 }

func (e *Engine) intern(k tuple.Key, link *model.Link) edgeKey {
	_, objectID, _ := tuple.Split(k.Object)
	_, subjectID, _ := tuple.Split(k.User)
	object := e.types[link.Object.ID].intern(objectID)
	if link.Op == model.Read {
		return edgeKey{link.ID, object, e.types[link.Source.ID].intern(subjectID)}
	}
	return edgeKey{link.ID, object, e.Subjects.ID(subjectID)}
}

// readerCursor is a position among the nodes that read a node.
type readerCursor struct {
	from         nodeID
	reader, feed int
}

func (e *Engine) nextReader(w *readerCursor) (nodeID, bool) {
	readers := e.types[w.from.typ].readersOf(w.from.object)
	for ; w.reader < len(readers); w.reader, w.feed = w.reader+1, 0 {
		link := e.rules.Links[readers[w.reader].link]
		if feeds := link.FeedsFrom(w.from.slot); w.feed < len(feeds) {
			w.feed++
			return nodeID{uint32(link.Object.ID), readers[w.reader].object, feeds[w.feed-1].To}, true
		}
	}
	return nodeID{}, false
}

// eachReader visits the nodes that read a node.
func (e *Engine) eachReader(from nodeID, visit func(nodeID, *node)) {
	w := readerCursor{from: from}
	for r, ok := e.nextReader(&w); ok; r, ok = e.nextReader(&w) {
		visit(r, e.node(r))
	}
}

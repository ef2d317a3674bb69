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
	typ     *model.Type
	names   set.Names
	edges   [][]edge   // the tuples on each object, sorted
	readers [][]reader // the tuples through which other objects read each object, sorted
	nodes   []node     // one for each object and slot
	watched map[uint32]*Relation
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

// nodeID names a node.
type nodeID struct{ typ, object, slot uint32 }

func (o *objects) node(object, slot uint32) *node {
	return &o.nodes[int(object)*len(o.typ.Slots)+int(slot)]
}

func (e *Engine) node(r nodeID) *node { return e.types[r.typ].node(r.object, r.slot) }

func (o *objects) intern(name string) uint32 {
	id := o.names.ID(name)
	for len(o.edges) <= int(id) {
		o.edges, o.readers = append(o.edges, nil), append(o.readers, nil)
		o.nodes = append(o.nodes, make([]node, len(o.typ.Slots))...)
	}
	return id
}

// on gives an object's edges of one link.
func (o *objects) on(object, link uint32) []edge {
	edges := o.edges[object]
	from, _ := slices.BinarySearchFunc(edges, edge{link: link}, compareEdges)
	to := from
	for to < len(edges) && edges[to].link == link {
		to++
	}
	return edges[from:to]
}

func (e *Engine) intern(k tuple.Key, link *model.Link) (object, subject uint32) {
	_, objectID, _ := tuple.Split(k.Object)
	_, subjectID, _ := tuple.Split(k.User)
	object = e.types[link.Object.ID].intern(objectID)
	if link.Op == model.Read {
		return object, e.types[link.Source.ID].intern(subjectID)
	}
	return object, e.Subjects.ID(subjectID)
}

// addEdge adds an edge. Unless sorted is set, Build must sort the lists afterwards.
func (e *Engine) addEdge(link *model.Link, object uint32, added edge, sorted bool) {
	o := e.types[link.Object.ID]
	o.edges[object] = insert(o.edges[object], added, compareEdges, sorted)
	if link.Op == model.Read {
		readers := &e.types[link.Source.ID].readers[added.subject]
		*readers = insert(*readers, reader{link.ID, object}, compareReaders, sorted)
	}
	e.edges++
	if added.guard != unconditional {
		e.conditional++
	}
	if t := e.clock.timers[added.guard]; t != nil {
		t.link, t.object, t.subject = link, object, added.subject
	}
}

func insert[T any](list []T, item T, compare func(a, b T) int, sorted bool) []T {
	at := len(list)
	if sorted {
		at, _ = slices.BinarySearchFunc(list, item, compare)
	}
	return slices.Insert(list, at, item)
}

// removeEdge removes an edge if it is there.
func (e *Engine) removeEdge(link *model.Link, object, subject uint32) {
	o := e.types[link.Object.ID]
	at, found := slices.BinarySearchFunc(o.edges[object], edge{link: link.ID, subject: subject}, compareEdges)
	if !found {
		return
	}
	e.edges--
	if guard := o.edges[object][at].guard; guard != unconditional {
		e.conditional--
		e.clock.stop(guard)
	}
	o.edges[object] = slices.Delete(o.edges[object], at, at+1)
	if link.Op == model.Read {
		readers := &e.types[link.Source.ID].readers[subject]
		at, _ = slices.BinarySearchFunc(*readers, reader{link.ID, object}, compareReaders)
		*readers = slices.Delete(*readers, at, at+1)
	}
}

// readerCursor is a position among the nodes that read a node.
type readerCursor struct {
	from         nodeID
	reader, feed int
}

func (e *Engine) nextReader(w *readerCursor) (nodeID, bool) {
	readers := e.types[w.from.typ].readers[w.from.object]
	for ; w.reader < len(readers); w.reader, w.feed = w.reader+1, 0 {
		link := e.rules.Links[readers[w.reader].link]
		for w.feed < len(link.Feeds) {
			feed := link.Feeds[w.feed]
			w.feed++
			if feed.From == w.from.slot {
				return nodeID{uint32(link.Object.ID), readers[w.reader].object, feed.To}, true
			}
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

package engine

import (
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
)

// edits gathers the changes to edges of one Apply, so that each sorted list is rewritten once.
// One at a time, emptying a large group or folder would take quadratic time.
type edits map[edgeKey]edit

// edit is what an edge becomes.
type edit struct {
	present bool
	guard   uint32
}

// listEdit is the changes to one sorted list.
type listEdit[T any] struct{ removed, added []T }

// listEdits has them by the object that owns the list.
type listEdits[T any] map[objectID]*listEdit[T]

type objectID struct {
	typ    int
	object uint32
}

func (l listEdits[T]) of(typ *model.Type, object uint32) *listEdit[T] {
	id := objectID{typ.ID, object}
	if l[id] == nil {
		l[id] = &listEdit[T]{}
	}
	return l[id]
}

// put records an edit, in place of any earlier one of the same edge.
func (e *Engine) put(pending edits, key edgeKey, next edit) {
	e.clock.stop(pending[key].guard)
	pending[key] = next
	e.markDependents(e.rules.Links[key.link], key.object)
}

// commit carries edits out.
func (e *Engine) commit(pending edits) {
	edges, readers := listEdits[edge]{}, listEdits[reader]{}
	for key, next := range pending {
		link := e.rules.Links[key.link]
		list, changed := e.types[link.Object.ID].edges[key.object], edge{key.link, key.subject, next.guard}
		at, found := slices.BinarySearchFunc(list, changed, compareEdges)
		if next.present {
			e.count(key, next.guard, +1)
		}
		if found {
			e.count(key, list[at].guard, -1)
			e.clock.stop(list[at].guard)
		}
		switch {
		case found && next.present:
			list[at] = changed
		case found != next.present:
			edges.of(link.Object, key.object).note(changed, next.present)
			if link.Op == model.Read {
				readers.of(link.Source, key.subject).note(reader{key.link, key.object}, next.present)
			}
		}
	}
	for id, change := range edges {
		change.apply(&e.types[id.typ].edges[id.object], compareEdges)
	}
	for id, change := range readers {
		change.apply(e.types[id.typ].editReaders(id.object), compareReaders)
	}
}

// count notes that an edge has come (+1) or gone (-1).
func (e *Engine) count(key edgeKey, guard uint32, delta int) {
	e.edges += delta
	e.countSpellings(key, delta)
	if guard != unconditional {
		e.conditional += delta
	}
}

func (l *listEdit[T]) note(item T, added bool) {
	if added {
		l.added = append(l.added, item)
	} else {
		l.removed = append(l.removed, item)
	}
}

// apply changes a list that has all the removed items and none of the added. It moves each other item at most twice.
func (l *listEdit[T]) apply(target *[]T, compare func(a, b T) int) {
	slices.SortFunc(l.removed, compare)
	slices.SortFunc(l.added, compare)
	list := *target
	if len(l.removed) > 0 {
		kept, _ := slices.BinarySearchFunc(list, l.removed[0], compare)
		rest := list[kept:]
		for _, item := range l.removed {
			at, _ := slices.BinarySearchFunc(rest, item, compare)
			kept += copy(list[kept:], rest[:at])
			rest = rest[at+1:]
		}
		list = append(list[:kept], rest...)
	}
	unmoved := len(list)
	list = append(list, l.added...)
	for before, item := range slices.Backward(l.added) {
		at, _ := slices.BinarySearchFunc(list[:unmoved], item, compare)
		copy(list[at+before+1:], list[at:unmoved])
		list[at+before], unmoved = item, at
	}
	if len(list) == 0 {
		list = nil // frees it
	}
	*target = list
}

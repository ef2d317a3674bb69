package engine

import (
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
)

// pass is the scratch state of one propagation.
type pass struct {
	seeds   []ref
	sets    set.Algebra
	cycle   uint32 // the id of the cyclic component being evaluated, or 0
	sawLoop bool   // the last evaluation read its own cycle under `but not`
	sawRing bool   // it read a ringed node
}

// state is what a node's readers see of it.
type state struct {
	Value
	ringed bool
}

func (n *node) state() state { return state{n.value, n.ringed} }

func (n *node) set(s state) { n.value, n.ringed = s.Value, s.ringed }

func (e *Engine) mark(r ref) {
	if n := e.node(r); !n.dirty {
		n.dirty = true
		e.seeds = append(e.seeds, r)
	}
}

func (e *Engine) markFeeds(link *model.Link, object uint32) {
	for _, feed := range link.Feeds {
		e.mark(ref{uint32(link.Object.ID), object, feed.To})
	}
}

// propagate brings every node that depends on a marked one up to date.
func (e *Engine) propagate(report bool) {
	order := e.components()
	for end := len(order); end > 0; {
		start, last := end-1, e.node(order[end-1])
		for start > 0 && e.node(order[start-1]).low == last.low {
			start--
		}
		component := order[start:end]
		end = start
		switch {
		case !slices.ContainsFunc(component, func(r ref) bool { n := e.node(r); return n.dirty || n.undecided }):
		case len(component) == 1 && !last.selfLoop:
			e.settle(component[0], last.state(), e.evaluateNode(component[0]), report)
		default:
			e.solveCycle(component, report)
		}
	}
	for _, r := range order {
		n := e.node(r)
		*n = node{value: n.value, undecided: n.undecided, ringed: n.ringed}
		if relation := e.types[r.typ].watched[r.slot]; relation != nil && relation.Reached != nil {
			relation.Reached[r.object] = true
		}
	}
	e.pass = pass{}
	e.clock.known = nil
}

// components lists the seeds and all that depends on them, a strongly connected component at a
// time, each before the components that it reads. This is Tarjan's algorithm with its own stack.
func (e *Engine) components() []ref {
	var (
		order, open []ref
		path        []walk
		count       uint32
	)
	discover := func(r ref) {
		count++
		n := e.node(r)
		n.index, n.low, n.open = count, count, true
		open, path = append(open, r), append(path, walk{from: r})
	}
	for _, seed := range e.seeds {
		if e.node(seed).index == 0 {
			discover(seed)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			n := e.node(top.from)
			if r, ok := e.nextReader(top); ok {
				if next := e.node(r); next.index == 0 {
					discover(r)
				} else if next.open {
					n.low, n.selfLoop = min(n.low, next.index), n.selfLoop || next == n
				}
				continue
			}
			if path = path[:len(path)-1]; n.low < n.index {
				parent := e.node(path[len(path)-1].from)
				parent.low = min(parent.low, n.low)
				continue
			}
			for n.open {
				member := open[len(open)-1]
				open, order = open[:len(open)-1], append(order, member)
				e.node(member).open, e.node(member).low = false, n.index
			}
		}
	}
	return order
}

// solveCycle first finds which nodes are ringed: all that trip, unless a false condition cuts the ring.
// With that fixed, values only grow on their way to the least fixed point, so both searches end.
func (e *Engine) solveCycle(component []ref, report bool) {
	e.cycle = e.node(component[0]).low
	old := make([]state, len(component))
	for i, r := range component {
		old[i] = e.node(r).state()
		e.node(r).set(state{ringed: e.types[r.typ].typ.Trips[r.slot]})
	}
	if slices.ContainsFunc(component, func(r ref) bool { return e.node(r).ringed }) {
		e.iterate(component, func(r ref) state { return state{ringed: e.evaluateNode(r).ringed} })
	}
	e.iterate(component, e.evaluateNode)
	e.cycle = 0
	for i, r := range component {
		e.settle(r, old[i], e.node(r).state(), report)
	}
}

// iterate evaluates the nodes of the cycle in hand until none changes.
func (e *Engine) iterate(component []ref, evaluate func(ref) state) {
	for _, r := range component {
		e.node(r).dirty = true
	}
	queue := slices.Clone(component)
	slices.Reverse(queue) // the order of discovery, which follows the flow of members
	for ; len(queue) > 0; queue = queue[1:] {
		n, next := e.node(queue[0]), evaluate(queue[0])
		if n.dirty = false; e.identical(n.state(), next) {
			continue
		}
		n.set(next)
		e.eachReader(queue[0], func(r ref, reader *node) {
			if reader.low == e.cycle && !reader.dirty {
				reader.dirty, queue = true, append(queue, r)
			}
		})
	}
}

// settle stores a node's new value and, if it differs, tells the nodes that read it and the caller.
func (e *Engine) settle(r ref, old, next state, report bool) {
	n := e.node(r)
	if n.set(next); e.identical(old, next) {
		n.set(old) // the one that others already share
		if e.sets.Identical(old.Certain, old.Possible) {
			return // otherwise the conditions behind the doubt may have changed, which caches must hear of
		}
	}
	if !report {
		return // a build: every node is dirty already
	}
	e.eachReader(r, func(_ ref, reader *node) { reader.dirty = true })
	if relation := e.types[r.typ].watched[r.slot]; relation != nil {
		relation.changes = append(relation.changes, Change{Object: r.object, Old: old.Value, New: n.value})
	}
}

func (e *Engine) identical(a, b state) bool {
	return a.ringed == b.ringed && e.sets.Identical(a.Certain, b.Certain) && e.sets.Identical(a.Possible, b.Possible)
}

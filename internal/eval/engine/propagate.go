package engine

import (
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
)

// pass is the scratch state of one propagation.
type pass struct {
	marked       []nodeID
	sets         set.Algebra
	singletons   map[uint32]*set.Set
	shared       map[sharedUse]state // the values of shared rules, on the node being evaluated
	cycle        uint32              // the id of the cyclic component being evaluated, or 0
	readOwnCycle bool                // the last evaluation read its own cycle under `but not`
	readRing     bool                // it read a node that reaches a ring
}

// state is what a node's readers see of it.
type state struct {
	Value
	reachesRing bool
}

func (n *node) state() state { return state{n.value, n.reachesRing} }

func (n *node) set(s state) { n.value, n.reachesRing = s.Value, s.reachesRing }

func (e *Engine) mark(r nodeID) {
	if n := e.node(r); !n.dirty {
		n.dirty = true
		e.marked = append(e.marked, r)
	}
}

func (e *Engine) markDependents(link *model.Link, object uint32) {
	for _, feed := range link.Feeds {
		e.mark(nodeID{uint32(link.Object.ID), object, feed.To})
		for _, other := range e.types[link.Object.ID].variants.of(object) {
			e.mark(nodeID{uint32(link.Object.ID), other, feed.To})
		}
	}
}

// propagate brings every node that depends on a marked one up to date.
func (e *Engine) propagate(report bool) {
	e.singletons, e.shared = map[uint32]*set.Set{}, map[sharedUse]state{}
	e.markRespelled()
	order := e.components()
	for end := len(order); end > 0; {
		start, last := end-1, e.node(order[end-1])
		for start > 0 && e.node(order[start-1]).low == last.low {
			start--
		}
		component := order[start:end]
		end = start
		switch {
		case !slices.ContainsFunc(component, func(r nodeID) bool { n := e.node(r); return n.dirty || n.undecided }):
			// None of its inputs changed.
		case len(component) == 1 && !last.selfLoop:
			e.store(component[0], last.state(), e.evaluateNode(component[0]), report)
		default:
			e.solveCycle(component, report)
		}
	}
	for _, r := range order {
		n := e.node(r)
		*n = node{value: n.value, undecided: n.undecided, reachesRing: n.reachesRing}
		if relation := e.types[r.typ].watched[r.slot]; relation != nil && relation.Reached != nil {
			relation.Reached[r.object] = true
		}
	}
	e.pass = pass{}
	e.clock.outcomes = nil
}

// components lists the marked nodes and all that depends on them, a strongly connected component at a
// time, each before the components that it reads. This is Tarjan's algorithm with its own stack.
func (e *Engine) components() []nodeID {
	var (
		order = make([]nodeID, 0, len(e.marked))
		stack []nodeID
		path  []readerCursor
		count uint32
	)
	discover := func(r nodeID) {
		count++
		n := e.node(r)
		n.index, n.low, n.onStack = count, count, true
		stack = append(stack, r)
		path = append(path, readerCursor{from: r})
	}
	for _, seed := range e.marked {
		if e.node(seed).index == 0 {
			discover(seed)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			n := e.node(top.from)
			if r, ok := e.nextReader(top); ok {
				if next := e.node(r); next.index == 0 {
					discover(r)
				} else if next.onStack {
					n.low = min(n.low, next.index)
					n.selfLoop = n.selfLoop || next == n
				}
				continue
			}
			path = path[:len(path)-1]
			if n.low < n.index {
				parent := e.node(path[len(path)-1].from)
				parent.low = min(parent.low, n.low)
				continue
			}
			for n.onStack {
				member := stack[len(stack)-1]
				stack = stack[:len(stack)-1]
				order = append(order, member)
				e.node(member).onStack, e.node(member).low = false, n.index
			}
		}
	}
	return order
}

// solveCycle evaluates a cyclic component in two searches. The first finds which nodes reach a ring: it
// assumes that all do, and clears those that a false condition cuts off. The second starts from empty
// sets, which then only grow. Each search moves one way, so both end.
func (e *Engine) solveCycle(component []nodeID, report bool) {
	e.cycle = e.node(component[0]).low
	old := make([]state, len(component))
	for i, r := range component {
		old[i] = e.node(r).state()
		e.node(r).set(state{reachesRing: e.types[r.typ].typ.DeniesOnRing[r.slot]})
	}
	if slices.ContainsFunc(component, func(r nodeID) bool { return e.node(r).reachesRing }) {
		e.iterate(component, func(r nodeID) state { return state{reachesRing: e.evaluateNode(r).reachesRing} })
	}
	e.iterate(component, e.evaluateNode)
	e.cycle = 0
	for i, r := range component {
		e.store(r, old[i], e.node(r).state(), report)
	}
}

// iterate evaluates the nodes of the current cycle until none changes. It sweeps them in the order of
// discovery and then in reverse, so that members cross a long chain in one sweep, whichever way they flow.
func (e *Engine) iterate(component []nodeID, evaluate func(nodeID) state) {
	for _, r := range component {
		e.node(r).dirty = true
	}
	sweep := slices.Clone(component)
	for changed := true; changed; {
		changed = false
		slices.Reverse(sweep)
		for _, r := range sweep {
			n := e.node(r)
			if !n.dirty {
				continue
			}
			n.dirty = false
			next := evaluate(r)
			if e.identical(n.state(), next) {
				continue
			}
			n.set(next)
			changed = true
			e.eachReader(r, func(_ nodeID, reader *node) { reader.dirty = reader.dirty || reader.low == e.cycle })
		}
	}
}

// store keeps a node's new value and, if it differs, tells the nodes that read it and the caller.
func (e *Engine) store(r nodeID, old, next state, report bool) {
	n := e.node(r)
	n.set(next)
	if e.identical(old, next) {
		n.set(old) // the one that others already share
		// A value with candidates is reported even so: the conditions behind them may have changed, and caches must be told.
		if e.sets.Identical(old.Certain, old.Possible) {
			return
		}
	}
	if !report {
		return // a build: every node is dirty already
	}
	e.eachReader(r, func(_ nodeID, reader *node) { reader.dirty = true })
	if relation := e.types[r.typ].watched[r.slot]; relation != nil {
		relation.changes = append(relation.changes, Change{Object: r.object, Old: old.Value, New: n.value})
	}
}

func (e *Engine) identical(a, b state) bool {
	return a.reachesRing == b.reachesRing && e.sets.Identical(a.Certain, b.Certain) && e.sets.Identical(a.Possible, b.Possible)
}

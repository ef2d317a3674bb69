package engine

import (
	"container/heap"
	"time"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// An edge's guard stands for its tuple's condition. It is one of these, or the id of a timer.
const (
	unconditional = 0 // there is no condition, or it is true for ever
	undecidable   = 1 // it needs a request's context, or fails
)

// clock follows the conditions that change with time. One that is not due costs nothing.
type clock struct {
	now      time.Time
	timers   map[uint32]*timer
	lastID   uint32
	due      timerHeap
	outcomes map[condition]outcome // at now; kept for one Build or Apply
}

type condition struct{ name, context string }

type outcome struct {
	truth model.Truth
	until time.Time // when the truth may change; zero if never
}

// timer follows the condition of one edge.
type timer struct {
	condition
	outcome
	edge      edgeKey
	id        uint32
	heapIndex int // its place in clock.due
}

// Now is the time for which conditions are evaluated.
func (e *Engine) Now() time.Time { return e.clock.now }

// NextDue is the first time at which a condition may change, or zero.
func (e *Engine) NextDue() time.Time {
	if len(e.clock.due) == 0 {
		return time.Time{}
	}
	return e.clock.due[0].until
}

// editFor gives the edge of an admitted tuple, and starts its timer if it needs one.
// A tuple whose condition is false for ever has no edge.
func (e *Engine) editFor(key edgeKey, written condition) edit {
	if written.name == "" {
		return edit{present: true, guard: unconditional}
	}
	c := &e.clock
	v := e.evaluateCondition(written)
	switch {
	case v.until.IsZero() && v.truth == model.Unknown:
		return edit{present: true, guard: undecidable}
	case v.until.IsZero():
		return edit{present: v.truth == model.True, guard: unconditional}
	}
	c.lastID++
	for c.lastID <= undecidable || c.timers[c.lastID] != nil { // the ids have wrapped around
		c.lastID++
	}
	t := &timer{condition: written, outcome: v, edge: key, id: c.lastID}
	c.timers[t.id] = t
	heap.Push(&c.due, t)
	return edit{present: true, guard: t.id}
}

func (e *Engine) evaluateCondition(c condition) outcome {
	v, ok := e.clock.outcomes[c]
	if !ok {
		v.truth, v.until = e.rules.Truth(tuple.Tuple{Condition: c.name, Context: c.context}, e.clock.now)
		if e.clock.outcomes == nil {
			e.clock.outcomes = map[condition]outcome{}
		}
		e.clock.outcomes[c] = v
	}
	return v
}

// advance moves the clock, never backwards, and marks the nodes that depend on a condition that changed.
func (e *Engine) advance(now time.Time, pending edits) {
	c := &e.clock
	if now.After(c.now) {
		c.now = now
	}
	for len(c.due) > 0 && !c.due[0].until.After(c.now) {
		t := c.due[0]
		v := e.evaluateCondition(t.condition)
		if v.truth != t.truth || v.until.IsZero() {
			e.markDependents(e.rules.Links[t.edge.link], t.edge.object)
		}
		if !v.until.IsZero() {
			t.outcome = v
			heap.Fix(&c.due, 0)
			continue
		}
		// The condition can no longer change. Leave the edge as a new engine would load it:
		// one that is false for ever must go, or it would still count as part of a cycle.
		c.stop(t.id)
		e.put(pending, t.edge, e.editFor(t.edge, t.condition))
	}
}

func (c *clock) truth(guard uint32) model.Truth {
	switch guard {
	case unconditional:
		return model.True
	case undecidable:
		return model.Unknown
	default:
		return c.timers[guard].truth
	}
}

func (c *clock) stop(guard uint32) {
	if t := c.timers[guard]; t != nil {
		heap.Remove(&c.due, t.heapIndex)
	}
	delete(c.timers, guard)
}

// timerHeap orders timers by when they are due.
type timerHeap []*timer

func (h timerHeap) Len() int           { return len(h) }
func (h timerHeap) Less(i, j int) bool { return h[i].until.Before(h[j].until) }

func (h timerHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].heapIndex, h[j].heapIndex = i, j
}

func (h *timerHeap) Push(x any) {
	t := x.(*timer)
	t.heapIndex = len(*h)
	*h = append(*h, t)
}

func (h *timerHeap) Pop() any {
	t := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return t
}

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
	link            *model.Link
	object, subject uint32
	heapIndex       int // its place in clock.due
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

// guardFor gives the guard of a tuple's edge, or false when the tuple can never count.
func (e *Engine) guardFor(t tuple.Tuple) (uint32, bool) {
	if !e.rules.Admits(t) {
		return 0, false
	}
	if t.Condition == "" {
		return unconditional, true
	}
	return e.guardOf(condition{t.Condition, t.Context})
}

func (e *Engine) guardOf(written condition) (uint32, bool) {
	c := &e.clock
	v := e.evaluateCondition(written)
	switch {
	case v.until.IsZero() && v.truth == model.Unknown:
		return undecidable, true
	case v.until.IsZero():
		return unconditional, v.truth == model.True
	}
	for c.lastID++; c.lastID <= undecidable || c.timers[c.lastID] != nil; {
		c.lastID++
	}
	c.timers[c.lastID] = &timer{condition: written, outcome: v}
	heap.Push(&c.due, c.timers[c.lastID])
	return c.lastID, true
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
func (e *Engine) advance(now time.Time) {
	c := &e.clock
	if now.After(c.now) {
		c.now = now
	}
	for len(c.due) > 0 && !c.due[0].until.After(c.now) {
		t := c.due[0]
		v := e.evaluateCondition(t.condition)
		if v.truth != t.truth || v.until.IsZero() {
			e.markDependents(t.link, t.object)
		}
		if !v.until.IsZero() {
			t.outcome = v
			heap.Fix(&c.due, 0)
			continue
		}
		// The condition can no longer change. Leave the edge as a new engine would load it:
		// one that is false for ever must go, or it would still count as part of a cycle.
		e.removeEdge(t.link, t.object, t.subject)
		if guard, ok := e.guardOf(t.condition); ok {
			e.addEdge(t.link, t.object, edge{t.link.ID, t.subject, guard}, true)
		}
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

package engine

import (
	"container/heap"
	"time"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// An edge's gate is what its condition comes to. Any other gate is the id of a timer.
const (
	gateOpen    = 0
	gateUnknown = 1
)

// clock follows the conditions that change with time. One that is not due costs nothing.
type clock struct {
	now    time.Time
	timers map[uint32]*timer
	lastID uint32
	due    timerHeap
	known  map[condition]verdict // at now, for this pass
}

type condition struct{ name, context string }

type verdict struct {
	truth model.Truth
	until time.Time // zero for ever
}

type timer struct {
	condition
	verdict
	link            *model.Link
	object, subject uint32
	place           int // in due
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

// gateFor gives the gate of a tuple's edge, or false when the tuple can never count.
func (e *Engine) gateFor(t tuple.Tuple) (uint32, bool) {
	if !e.rules.Admits(t) {
		return 0, false
	}
	if t.Condition == "" {
		return gateOpen, true
	}
	return e.gateOf(condition{t.Condition, t.Context})
}

func (e *Engine) gateOf(written condition) (uint32, bool) {
	c, v := &e.clock, e.judge(written)
	switch {
	case v.until.IsZero() && v.truth == model.Unknown:
		return gateUnknown, true
	case v.until.IsZero():
		return gateOpen, v.truth == model.True
	}
	for c.lastID++; c.lastID <= gateUnknown || c.timers[c.lastID] != nil; {
		c.lastID++
	}
	c.timers[c.lastID] = &timer{condition: written, verdict: v}
	heap.Push(&c.due, c.timers[c.lastID])
	return c.lastID, true
}

func (e *Engine) judge(c condition) verdict {
	v, ok := e.clock.known[c]
	if !ok {
		v.truth, v.until = e.rules.Truth(tuple.Tuple{Condition: c.name, Context: c.context}, e.clock.now)
		if e.clock.known == nil {
			e.clock.known = map[condition]verdict{}
		}
		e.clock.known[c] = v
	}
	return v
}

// advance moves the clock, never backwards, and marks what each flipped condition feeds.
func (e *Engine) advance(now time.Time) {
	c := &e.clock
	if now.After(c.now) {
		c.now = now
	}
	for len(c.due) > 0 && !c.due[0].until.After(c.now) {
		t := c.due[0]
		v := e.judge(t.condition)
		if v.truth != t.truth || v.until.IsZero() {
			e.markFeeds(t.link, t.object)
		}
		if !v.until.IsZero() {
			t.verdict = v
			heap.Fix(&c.due, 0)
			continue
		}
		// It is settled for good. Leave the edge as a new engine would load it, or it could go on closing a cycle.
		e.detach(t.link, t.object, t.subject)
		if gate, ok := e.gateOf(t.condition); ok {
			e.attach(t.link, t.object, edge{t.link.ID, t.subject, gate}, true)
		}
	}
}

func (c *clock) truth(gate uint32) model.Truth {
	switch gate {
	case gateOpen:
		return model.True
	case gateUnknown:
		return model.Unknown
	default:
		return c.timers[gate].truth
	}
}

func (c *clock) stop(gate uint32) {
	if t := c.timers[gate]; t != nil {
		heap.Remove(&c.due, t.place)
	}
	delete(c.timers, gate)
}

// timerHeap orders timers by when they are due.
type timerHeap []*timer

func (h timerHeap) Len() int           { return len(h) }
func (h timerHeap) Less(i, j int) bool { return h[i].until.Before(h[j].until) }

func (h timerHeap) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].place, h[j].place = i, j
}

func (h *timerHeap) Push(x any) {
	t := x.(*timer)
	t.place, *h = len(*h), append(*h, t)
}

func (h *timerHeap) Pop() any {
	t := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return t
}

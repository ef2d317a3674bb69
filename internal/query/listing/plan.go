package listing

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"
)

// plan is a way to find a page. None suits every user, so they are tried in this order. Each but the
// last gives up after work in proportion to the next one's, and the one that won is tried first next time.
type plan uint8

const (
	fetchFew   plan = iota // look up the user's objects and sort them, if they are few
	walkHashed             // walk the sort index past a hash table of the user's objects, if they are not many
	walkProbed             // walk the sort index and look each row up in the access index
	fetchAll               // fetchFew without a bound
	single                 // one id
)

// Costs in microseconds, of which only the ratios matter.
const (
	lookupCost = 3.5 // one descent of an index
	hashCost   = 0.3 // reading one of the user's ids into a hash table
	stepCost   = 0.2 // one row of the sort index
)

// bounds gives the numbers of visible objects at which one plan overtakes another. With v of them
// spread over the table, a walk for n rows takes n·rows/v steps.
func (t *table) bounds(n int) (few, many int) {
	steps := float64(n) * t.rows
	few = max(2*n, int(math.Sqrt(steps*stepCost/(lookupCost-hashCost))))
	return few, max(2*few, int(math.Sqrt(steps*(lookupCost-stepCost)/hashCost)))
}

// scan gives the next n rows that the user sees or may see.
func (v *view) scan(ctx context.Context, after *cursor, n int) ([]row, error) {
	if v.only != "" || !v.walkable() {
		p := fetchAll
		if v.only != "" {
			p = single
		}
		found, err := v.run(ctx, p, after, n)
		return found.rows, err
	}
	key := v.hintKey()
	few, many := v.table.bounds(n)
	for p := v.hints.get(key); ; {
		found, err := v.run(ctx, p, after, n)
		switch {
		case err != nil:
			return nil, err
		case p == fetchFew && found.visible >= few && v.narrowed(), p == walkHashed && found.visible >= many:
			p = walkProbed
		case p == fetchFew && found.visible >= few:
			p = walkHashed
		case found.short:
			p = fetchAll
		default:
			if after == nil { // how a later page went says little about the first
				v.hints.set(key, p)
			}
			return found.rows, nil
		}
	}
}

func (v *view) hintKey() string {
	return fmt.Sprint(v.attempt.Store.ID, " ", v.attempt.User, " ", v.main().Relation, " ", v.order, v.search != "", v.filtered)
}

// walkable reports whether the sort index gives the user's order. It does not if the column may be masked.
func (v *view) walkable() bool {
	return v.table.columns[v.order.column].sorted && v.main().Indexed() && v.visibleWithItem(v.order.column)
}

// narrowed reports whether a filter's index leaves few rows to walk.
func (v *view) narrowed() bool { return slices.ContainsFunc(v.filtered, v.narrows) }

func (v *view) narrows(name string) bool {
	return v.table.columns[name].indexed && v.visibleWithItem(name)
}

// Hints are forgotten all at once, when they are too old or too many.
const (
	hintLifetime = 5 * time.Minute
	maxHints     = 50_000
)

// hints remember the plan that won. A wrong one costs time, and never changes an answer.
type hints struct {
	mu    sync.Mutex
	plans map[string]plan
	since time.Time
}

func (h *hints) get(key string) plan {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.plans) >= maxHints || time.Since(h.since) > hintLifetime {
		h.plans, h.since = map[string]plan{}, time.Now()
	}
	return h.plans[key]
}

func (h *hints) set(key string, p plan) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if p != fetchFew {
		h.plans[key] = p
	}
}

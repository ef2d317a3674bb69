package pager

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"
)

// plan is the choice of rows from which a page is found. None suits every request, so they are tried in
// turn. All but fetchAll and fetchOne give up after a bounded amount of work.
type plan uint8

const (
	fetchFew     plan = iota // look up the subject's objects and sort them, if they are few
	walkHashed               // walk the sort index past a hash table of the subject's objects, if they are not many
	walkProbed               // walk the sort index and look each row up in the access index
	fetchAll                 // fetchFew without a bound
	fetchOne                 // one id
	fetchMatches             // take what the search's index finds, if that is little, and look each row up in the access index
	readSortKey              // take the subject's next rows from a sort key
)

// Costs in microseconds, of which only the ratios matter.
const (
	lookupCost = 3.5 // one descent of an index
	hashCost   = 0.3 // reading one of the subject's ids into a hash table
	stepCost   = 0.2 // one row of the sort index
)

// bounds gives the numbers of visible objects at which one plan overtakes another. With v of them
// spread over the table, a walk for n rows takes n·rows/v steps.
func (t *Table) bounds(n int) (few, many int) {
	steps := float64(n) * t.rows
	few = max(2*n, int(math.Sqrt(steps*stepCost/(lookupCost-hashCost))))
	return few, max(2*few, int(math.Sqrt(steps*(lookupCost-stepCost)/hashCost)))
}

// maxMatches is the number of a search's matches at which fetchMatches gives up.
const maxMatches = 2500

// Next gives the next n rows that the subject sees or may see.
func (s *Scan) Next(ctx context.Context, after *Position, n int) (Found, error) {
	found, err := s.tryPlans(ctx, after, n)
	// A sort key is only a short cut. Its column may have just been renamed, or this role may not call its functions.
	if hasClass(err, undefinedObject, notReady) && len(s.sortKeys()) > 0 {
		s.sortKeyFailed = true
		return s.tryPlans(ctx, after, n)
	}
	return found, err
}

func (s *Scan) tryPlans(ctx context.Context, after *Position, n int) (Found, error) {
	if s.Only != "" {
		return s.run(ctx, fetchOne, after, n)
	}
	if _, ok := s.orderKey(); ok {
		if found, err := s.run(ctx, readSortKey, after, n); err != nil || !found.gaveUp {
			return found, err
		}
	}
	if s.searchesIndex() {
		if found, err := s.run(ctx, fetchMatches, after, n); err != nil || !found.gaveUp {
			return found, err
		}
	}
	switch walkable, err := s.walkable(ctx); {
	case err != nil:
		return Found{}, err
	case !walkable:
		return s.run(ctx, fetchAll, after, n)
	}
	key := s.hintKey()
	_, many := s.Table.bounds(n)
	for p := s.Hints.get(key); ; {
		found, err := s.run(ctx, p, after, n)
		switch {
		case err != nil:
			return found, err
		case !found.gaveUp:
			if after == nil { // how a later page went says little about the first
				s.Hints.set(key, p)
			}
			return found, nil
		case p == fetchFew && slices.ContainsFunc(s.Conditions, s.narrows), p == walkHashed && found.visible >= many:
			p = walkProbed
		case p == fetchFew:
			p = walkHashed
		default:
			p = fetchAll
		}
	}
}

// walkable reports whether an index gives the subject's order. None does if a key may be masked.
func (s *Scan) walkable(ctx context.Context) (bool, error) {
	if !s.Grants[0].Indexed() || slices.ContainsFunc(s.Order.Keys, func(k Key) bool { return s.masked(k.Column) }) {
		return false, nil
	}
	return s.Table.indexGives(ctx, s.Order)
}

func (s *Scan) hintKey() string {
	subject := s.Grants[0].Subject
	key := fmt.Sprint(subject.Table.Schema, " ", subject.Table.ID, " ", subject.ID, " ", s.Required, s.Order, s.Search != "")
	for _, c := range s.Conditions {
		key += " " + c.Parameter()
	}
	return key
}

// Hints are forgotten all at once, when they are too old or too many.
const (
	hintLifetime = 5 * time.Minute
	maxHints     = 50_000
)

// Hints remember the plan that won for a subject, to try it first next time. A wrong one only costs time.
type Hints struct {
	mu    sync.Mutex
	plans map[string]plan
	since time.Time
}

func (h *Hints) get(key string) plan {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.plans) >= maxHints || time.Since(h.since) > hintLifetime {
		h.plans, h.since = map[string]plan{}, time.Now()
	}
	return h.plans[key]
}

func (h *Hints) set(key string, p plan) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if p != fetchFew {
		h.plans[key] = p
	}
}

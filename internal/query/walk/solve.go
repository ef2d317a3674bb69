package walk

import (
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
)

// value is whether the user is in a vertex, and the cost of the best proof. A proof costs more than each of its parts.
type value struct {
	truth model.Truth
	cost  int64
}

// costs rank proofs: direct, then through groups, then inherited, then public, and among equals the shortest.
var costs = map[Source]int64{Direct: 1, Group: 1 << 10, Inherited: 1 << 25, Public: 1 << 45}

func (v value) beats(o value) bool {
	return v.truth > o.truth || v.truth == o.truth && v.truth != model.False && v.cost < o.cost
}

func (e edge) value() value {
	v := value{truth: model.True}
	if e.to != nil {
		v = e.to.value
	}
	v.cost++
	if e.link != nil {
		v.truth, v.cost = min(v.truth, e.link.truth), v.cost+costs[e.link.Via]
	}
	return v
}

// positive gives the edges that can only add users.
func (v *Vertex) positive() []edge {
	if v.kind == model.Exclusion {
		return v.edges[:1]
	}
	return v.edges
}

// solve finds the least fixed point, so a ring of groups does not keep itself alive. What an exclusion
// subtracts is solved first; if that leads to a ring, on which OpenFGA may trip, it is left for OpenFGA to decide.
func (v *Vertex) solve(within map[*Vertex]bool) {
	order := v.unsolved(map[*Vertex]bool{}, nil)
	for _, u := range order {
		if u.kind == model.Exclusion && !within[u] {
			within[u] = true
			u.edges[1].to.solve(within)
		}
	}
	for changed := true; changed; {
		changed = false
		for _, u := range order {
			if next := u.evaluate(); !u.solved && next.beats(u.value) {
				u.value, changed = next, true
			}
		}
	}
	for _, u := range order {
		u.solved = true
	}
}

// unsolved appends the unsolved vertices that v draws on, those nearest to the user first.
func (v *Vertex) unsolved(seen map[*Vertex]bool, order []*Vertex) []*Vertex {
	if v == nil || v.solved || seen[v] {
		return order
	}
	seen[v] = true
	for _, e := range v.positive() {
		order = e.to.unsolved(seen, order)
	}
	return append(order, v)
}

// leadsToRing reports whether a walk from v can come to one vertex twice.
func (v *Vertex) leadsToRing() bool {
	if v != nil && !v.walked {
		v.walked, v.ringed = true, true // as a walk that comes back will find it
		v.ringed = slices.ContainsFunc(v.edges, func(e edge) bool { return e.to.leadsToRing() })
	}
	return v != nil && v.ringed
}

func (v *Vertex) evaluate() (result value) {
	switch v.kind {
	case model.Intersection:
		result.truth = model.True
		for _, e := range v.edges {
			result = value{min(result.truth, e.value().truth), max(result.cost, e.value().cost)}
		}
	case model.Exclusion:
		spared := model.Unknown
		if subtracted := v.edges[1].to; subtracted.solved {
			spared = model.True - subtracted.truth
		}
		if v.edges[1].to.leadsToRing() {
			spared = min(spared, model.Unknown)
		}
		result = v.edges[0].value()
		result.truth = min(result.truth, spared)
	default:
		for _, e := range v.edges {
			if e.value().beats(result) {
				result = e.value()
			}
		}
	}
	return result
}

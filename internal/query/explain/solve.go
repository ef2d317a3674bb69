package explain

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
	if v.cost++; e.link != nil {
		v.truth, v.cost = min(v.truth, e.link.truth), v.cost+costs[e.link.Via]
	}
	return v
}

// positive gives the edges that can only add users.
func (v *vertex) positive() []edge {
	if v.kind == model.Exclusion {
		return v.edges[:1]
	}
	return v.edges
}

// solve finds the least fixed point, so a ring of groups does not keep itself alive. What an exclusion
// subtracts is solved first; if that leads to a ring, on which OpenFGA may trip, it is left for OpenFGA to decide.
func (v *vertex) solve(within map[*vertex]bool) {
	order := v.unsolved(map[*vertex]bool{}, nil)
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
func (v *vertex) unsolved(seen map[*vertex]bool, order []*vertex) []*vertex {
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
func (v *vertex) leadsToRing() bool {
	if v != nil && !v.walked {
		v.walked, v.ringed = true, true // as a walk that comes back will find it
		v.ringed = slices.ContainsFunc(v.edges, func(e edge) bool { return e.to.leadsToRing() })
	}
	return v != nil && v.ringed
}

func (v *vertex) evaluate() (result value) {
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

// proof appends the tuples that put the user in v, from the user outwards.
func (v *vertex) proof(seen map[*vertex]bool, chain []Link) []Link {
	if v == nil || seen[v] {
		return chain
	}
	seen[v] = true
	edges := v.positive()
	if v.kind == model.Union {
		best := v.evaluate()
		edges = edges[slices.IndexFunc(edges, func(e edge) bool { return e.value() == best }):][:1]
	}
	for _, e := range edges {
		chain = e.follow(e.to.proof(seen, chain))
	}
	return chain
}

func (e edge) follow(chain []Link) []Link {
	if e.link == nil {
		return chain
	}
	return append(chain, *e.link)
}

// obstacle finds what keeps the user out of v although something lets them in: the tuples that
// exclude them or whose condition is false, or the sides of an intersection that they lack.
func (v *vertex) obstacle(seen map[*vertex]bool) (blockedBy []Link, lacks []string) {
	if v == nil || seen[v] {
		return nil, nil
	}
	seen[v] = true
	if v.kind == model.Exclusion && v.edges[0].to.truth != model.False && v.edges[1].to.truth == model.True {
		return v.edges[1].to.proof(map[*vertex]bool{}, nil), nil
	}
	for _, e := range v.positive() {
		switch {
		case e.value().truth != model.False:
		case e.to == nil || e.to.truth != model.False:
			return e.follow(e.to.proof(map[*vertex]bool{}, nil)), nil
		default:
			if blockedBy, below := e.to.obstacle(seen); blockedBy != nil || below != nil {
				if blockedBy != nil {
					blockedBy = e.follow(blockedBy)
				}
				return blockedBy, below
			}
			lacks = append(lacks, e.to.name)
		}
	}
	if v.kind == model.Intersection && len(lacks) < len(v.edges) {
		return nil, lacks
	}
	return nil, nil
}

// conditions appends the tuples whose undecided condition leaves v undecided.
func (v *vertex) conditions(seen map[*vertex]bool, links []Link) []Link {
	if v == nil || seen[v] || v.truth != model.Unknown {
		return links
	}
	seen[v] = true
	for _, e := range v.edges {
		if e.value().truth == model.Unknown {
			if links = e.to.conditions(seen, links); e.link != nil && e.link.truth == model.Unknown {
				links = append(links, *e.link)
			}
		}
	}
	return links
}

// ring finds the tuples that lead from an undecided exclusion to a ring, and round it.
func (v *vertex) ring(seen map[*vertex]bool) (links []Link) {
	if v == nil || seen[v] || v.truth != model.Unknown {
		return nil
	}
	seen[v] = true
	if v.kind != model.Exclusion || !v.edges[1].to.leadsToRing() {
		for i := 0; i < len(v.edges) && links == nil; i++ {
			links = v.edges[i].to.ring(seen)
		}
		return links
	}
	for at, passed := v.edges[1].to, map[*vertex]bool{}; !passed[at]; {
		next := at.edges[slices.IndexFunc(at.edges, func(e edge) bool { return e.to.leadsToRing() })]
		passed[at] = true
		at, links = next.to, next.follow(links)
	}
	return links
}

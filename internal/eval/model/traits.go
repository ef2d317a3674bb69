package model

import (
	"cmp"
	"slices"

	openfgav1 "github.com/openfga/api/proto/openfga/v1"
)

// HasConditions reports whether the model declares any condition.
func (m *Model) HasConditions() bool { return len(m.system.GetConditions()) > 0 }

// MaySubtractRing reports whether any `but not` of the model subtracts something that leads on to
// other objects, through a userset or a parent. Only then can tuples form a ring under it.
func (m *Model) MaySubtractRing() bool {
	for typ, rewrites := range m.rewrites {
		for relation, rewrite := range rewrites {
			if m.subtractsOtherObjects(typ, relation, rewrite, false, map[string]bool{}) {
				return true
			}
		}
	}
	return false
}

func (m *Model) subtractsOtherObjects(typ, relation string, r Rewrite, subtracted bool, seen map[string]bool) bool {
	switch r.Kind {
	case Direct:
		return subtracted && len(m.UsersetTypes(typ, relation)) > 0
	case From:
		return subtracted
	case Computed:
		if !subtracted || seen[r.Relation] { // outside a subtraction, that relation gets its own turn
			return false
		}
		seen[r.Relation] = true
		return m.subtractsOtherObjects(typ, r.Relation, m.rewrites[typ][r.Relation], true, seen)
	case Exclusion:
		return m.subtractsOtherObjects(typ, relation, r.Children[0], subtracted, seen) ||
			m.subtractsOtherObjects(typ, relation, r.Children[1], true, seen)
	default:
		return slices.ContainsFunc(r.Children, func(child Rewrite) bool {
			return m.subtractsOtherObjects(typ, relation, child, subtracted, seen)
		})
	}
}

// MayDenyForRing reports whether tuples could form a ring that makes Check deny a relation. Unlike
// MaySubtractRing it leaves out plain rings, and what the relation does not depend on.
func (m *Model) MayDenyForRing(typ, relation, subjectType string) bool {
	s := ringSearch{Model: m, subjectType: subjectType, seen: map[ringStep]bool{}}
	return s.visit(ringStep{typ, relation, false})
}

// ringStep is a relation, and whether the way to it leads through the subtracted side of a `but not`.
type ringStep struct {
	typ, relation string
	subtracted    bool
}

// ringSearch goes through a model's relations depth first.
type ringSearch struct {
	*Model
	subjectType string
	path        []ringStep
	seen        map[ringStep]bool
}

func (s *ringSearch) visit(step ringStep) bool {
	if at := slices.Index(s.path, step); at >= 0 {
		return step.subtracted && (at < len(s.path)-1 || s.TripsOnRings(step.typ, step.relation, s.subjectType))
	}
	rewrite, exists := s.rewrites[step.typ][step.relation]
	if !exists || s.seen[step] {
		return false
	}
	s.seen[step], s.path = true, append(s.path, step)
	defer func() { s.path = s.path[:len(s.path)-1] }()
	return s.follow(step, rewrite)
}

// follow visits each relation that a part of a step's rewrite reads.
func (s *ringSearch) follow(from ringStep, r Rewrite) bool {
	switch r.Kind {
	case Computed:
		return s.visit(ringStep{from.typ, r.Relation, from.subtracted})
	case Direct, From:
		related, _ := s.system.GetDirectlyRelatedUserTypes(from.typ, cmp.Or(r.Tupleset, from.relation)) // an unknown relation has none
		return slices.ContainsFunc(related, func(to *openfgav1.RelationReference) bool {
			return s.visit(ringStep{to.GetType(), cmp.Or(r.Relation, to.GetRelation()), from.subtracted})
		})
	case Exclusion:
		return s.follow(from, r.Children[0]) || s.follow(ringStep{from.typ, from.relation, true}, r.Children[1])
	default:
		return slices.ContainsFunc(r.Children, func(child Rewrite) bool { return s.follow(from, child) })
	}
}

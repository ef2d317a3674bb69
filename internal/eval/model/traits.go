package model

import "slices"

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

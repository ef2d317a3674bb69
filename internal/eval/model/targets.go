package model

import (
	"maps"
	"slices"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// RelationsOf gives a type's relations in order.
func (m *Model) RelationsOf(typ string) []string { return slices.Sorted(maps.Keys(m.rewrites[typ])) }

// CanGrant reports whether any tuples could give the relation to a subject of the target's type.
// A type that only appears in usersets, as in group#member, never has it.
func (m *Model) CanGrant(t catalog.Target) bool {
	exists, err := m.system.PathExists(t.SubjectType+":any", t.Relation, t.ObjectType)
	return exists || err != nil
}

// Names gives the name of every type, relation and condition.
func (m *Model) Names() []string {
	names := slices.Collect(maps.Keys(m.system.GetConditions()))
	for typ, relations := range m.rewrites {
		names = slices.AppendSeq(append(names, typ), maps.Keys(relations))
	}
	return names
}

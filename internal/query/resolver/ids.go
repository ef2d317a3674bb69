package resolver

import (
	"slices"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// holds reports whether an id fits a column's type and the database's encoding.
func (x *Index) holds(column catalog.IDType, id string) bool {
	return column.Holds(id) && x.charset.Holds(id)
}

// storable leaves out the ids that the database's encoding lacks. No row has one, and no statement can take one.
func (x *Index) storable(ids []string) []string {
	if x.charset == nil {
		return ids
	}
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !x.charset.Holds(id) })
}

// sortsAsGo reports whether the database's byte order of ids is ours. Otherwise a page by id is cut from the whole list.
func (x *Index) sortsAsGo() bool { return x.charset == nil }

// IgnoresCase reports whether OpenFGA takes two spellings for one id. A walk of the mirror does not, so it cannot give a verdict.
func (x *Index) IgnoresCase() bool {
	return slices.ContainsFunc(x.Tables, func(t catalog.Table) bool { return t.IgnoredCase.Users || t.IgnoredCase.Objects })
}

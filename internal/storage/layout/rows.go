package layout

import (
	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/set"
)

// The parts of Rows.
const (
	shown = iota
	open
	except
	maybe
	parts
)

var suffixes = [parts]string{"", catalog.Open, catalog.Except, catalog.Maybe}

// star is the one row that stands for everyone.
var star = set.Of(engine.WildcardID)

// Rows are the subjects stored for one relation of one object. No part is Open.
type Rows [parts]*set.Set

// Cell is one relation, by its place in the table's list, of one object.
type Cell struct{ Relation, Object uint32 }

// Edit replaces a cell's rows.
type Edit struct {
	Cell
	Old, New Rows
}

// Value reads rows back. It may have more possible subjects than the value that they came from.
func (r Rows) Value(sets *set.Algebra) engine.Value {
	certain := r[shown]
	switch {
	case certain.Has(engine.WildcardID):
		certain = set.Everyone
	case r[open] != nil:
		certain = r[except].Not()
	}
	if r[maybe].Has(engine.WildcardID) {
		return engine.Value{Certain: certain, Possible: set.Everyone}
	}
	return engine.Value{Certain: certain, Possible: sets.Union(certain, r[maybe])}
}

// RowsOf gives the rows that store a value for an object.
func (t *Table) RowsOf(object uint32, v engine.Value, sets *set.Algebra) Rows {
	var r Rows
	if t.screen(); t.unfitObjects.Contains(object) {
		return r
	}
	switch {
	case v.Certain == set.Everyone && t.SubjectID == catalog.Text:
		r[shown] = star
	case v.Certain.Open():
		r[open], r[except] = star, v.Certain.Not()
	default:
		r[shown] = sets.Minus(v.Certain, t.unfitSubjects)
	}
	if r[maybe] = sets.Minus(v.Possible, v.Certain); r[maybe].Open() {
		r[maybe] = star
	}
	return r
}

// Wanted gives the rows of a cell's current value.
func (t *Table) Wanted(c Cell, sets *set.Algebra) Rows {
	return t.RowsOf(c.Object, t.Values[c.Relation].Value(c.Object), sets)
}

// screen looks through the names that are new for ids that their column cannot hold.
func (t *Table) screen() {
	var subjects []uint32
	for ; t.screenedSubjects < uint32(t.subjects.Len()); t.screenedSubjects++ {
		if id := t.screenedSubjects; id != engine.WildcardID && !t.fits(t.SubjectType, t.subjects.Name(id), t.SubjectID) {
			subjects = append(subjects, id)
		}
	}
	if subjects != nil {
		t.unfitSubjects = new(set.Algebra).Union(t.unfitSubjects, set.Of(subjects...)).Flat()
	}
	for ; t.screenedObjects < uint32(t.objects.Len()); t.screenedObjects++ {
		if !t.fits(t.ObjectType, t.objects.Name(t.screenedObjects), t.ObjectID) {
			t.unfitObjects.Add(t.screenedObjects)
		}
	}
}

func (t *Table) fits(typ, id string, idType catalog.IDType) bool {
	const logged = 20
	if idType.Holds(id) {
		return true
	}
	if t.skipped++; t.skipped <= logged {
		t.log.Warn("left out an id that is not in its type's canonical form; status counts them all", "id", typ+":"+id, "id_type", idType)
	}
	return false
}

// Skipped counts the ids that have been left out.
func (t *Table) Skipped() int {
	t.screen()
	return t.skipped
}

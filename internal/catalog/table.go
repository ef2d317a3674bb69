// Package catalog names what is indexed and the SQL objects that hold it.
// The indexer records it in the schema, and queryapi reads it from there.
package catalog

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
)

// Layout is the way rows are stored.
type Layout string

// The layouts.
const (
	Flat    Layout = "flat"    // a row for each subject and object
	Compact Layout = "compact" // subjects belong to shared audiences, and objects grant to audiences
)

// MaxNameBytes is the length at which Postgres cuts an identifier.
const MaxNameBytes = 63

// Access that the public table cannot show is kept in the hidden table, under the relation's
// name plus one of these suffixes. No relation's own name can hold a colon.
const (
	// Open has the row '*' for an object that everyone has, bar the subjects under Except.
	// With a non-text subject id, objects that are public without exception are here too.
	Open = ":open"
	// Except has the subjects that an Open object is closed to.
	Except = ":except"
	// Maybe has the subjects, or '*' for all, whose access only a request's context can settle.
	// Under '*', a subject may also have certain access.
	Maybe = ":maybe"
)

// Table is the index of one subject type against one object type.
type Table struct {
	Schema      string   `json:"-"`
	ID          int      `json:"id"` // part of every private name; a new layout or id type gets a new one
	SubjectType string   `json:"subject_type"`
	ObjectType  string   `json:"object_type"`
	SubjectID   IDType   `json:"subject_id"`
	ObjectID    IDType   `json:"object_id"`
	Layout      Layout   `json:"layout"`
	Relations   []string `json:"relations"`
	Dropped     []string `json:"dropped"` // the Relations that the model lacks; they have no rows
	// FollowsModel is set when the settings ask for EveryRelation. Relations then has those of the current model.
	FollowsModel bool `json:"follows_model,omitempty"`
	// IgnoredCase is the same in all tables of a store.
	IgnoredCase IgnoredCase `json:"ignored_case,omitzero"`

	SortKeys []SortKey `json:"-"` // those that are installed
}

// Tables groups targets by the table that holds them, and checks the tables' names.
func Tables(schema string, targets []Target, layout Layout, ids map[string]IDType) ([]Table, error) {
	var tables []Table
	for _, target := range targets {
		t := Table{
			Schema: schema, SubjectType: target.SubjectType, ObjectType: target.ObjectType, Layout: layout,
			SubjectID: cmp.Or(ids[target.SubjectType], Text), ObjectID: cmp.Or(ids[target.ObjectType], Text),
		}
		i := slices.IndexFunc(tables, func(o Table) bool { return o.Name("") == t.Name("") })
		switch {
		case len(t.Name("allowed")) > MaxNameBytes:
			return nil, fmt.Errorf("cannot index %s: the name %s is too long for Postgres, which allows %d bytes; shorten a type's name",
				target, t.Name("allowed"), MaxNameBytes)
		case t.SubjectColumn() == t.ObjectColumn():
			return nil, fmt.Errorf("cannot index %s: both columns would be named object_id; rename the type", target)
		case i < 0:
			i, tables = len(tables), append(tables, t)
		case !tables[i].SamePair(t):
			return nil, fmt.Errorf("cannot index %s: another indexed type also needs the name %s; use a second schema", target, t.Name("access"))
		}
		tables[i].Relations = append(tables[i].Relations, target.Relation)
	}
	for i := range tables {
		slices.Sort(tables[i].Relations)
		tables[i].Relations = slices.Compact(tables[i].Relations)
	}
	slices.SortFunc(tables, func(a, b Table) int { return cmp.Compare(a.Name(""), b.Name("")) })
	return tables, nil
}

// Expand puts a type's relations in the place of EveryRelation.
func (t Table) Expand(all []string) Table {
	if i := slices.Index(t.Relations, EveryRelation); i >= 0 && len(all) > 0 {
		relations := slices.Concat(t.Relations[:i], t.Relations[i+1:], all)
		slices.Sort(relations)
		t.Relations, t.FollowsModel = slices.Compact(relations), true
	}
	return t
}

// Targets gives settings that ask for this table.
func (t Table) Targets() (targets []Target) {
	relations := t.Relations
	if t.FollowsModel && len(relations) > 0 {
		relations = append([]string{EveryRelation}, t.Dropped...)
	}
	for _, relation := range relations {
		targets = append(targets, t.Target(relation))
	}
	return targets
}

// SamePair reports whether both tables index the same two types.
func (t Table) SamePair(o Table) bool {
	return t.SubjectType == o.SubjectType && t.ObjectType == o.ObjectType
}

// SameShape reports whether both tables are made of the same SQL objects.
func (t Table) SameShape(o Table) bool {
	return t.SamePair(o) && t.Layout == o.Layout && t.SubjectID == o.SubjectID && t.ObjectID == o.ObjectID
}

// Serves reports whether the table has the rows of a relation.
func (t Table) Serves(relation string) bool {
	return slices.Contains(t.Relations, relation) && !slices.Contains(t.Dropped, relation)
}

// Target names one of the table's relations.
func (t Table) Target(relation string) Target {
	return Target{ObjectType: t.ObjectType, Relation: relation, SubjectType: t.SubjectType}
}

// Name gives a public name, unquoted: Name("ids") is user_document_ids.
func (t Table) Name(suffix string) string { return t.SubjectType + "_" + t.ObjectType + "_" + suffix }

// Public gives Name with its schema, quoted for SQL.
func (t Table) Public(suffix string) string {
	return pgx.Identifier{t.Schema, t.Name(suffix)}.Sanitize()
}

// Private gives the name of a private SQL object with its schema, quoted for SQL.
func (t Table) Private(suffix string) string {
	return pgx.Identifier{t.Schema, fmt.Sprintf("_%d_%s", t.ID, suffix)}.Sanitize()
}

// Access is the public table, or view: (SubjectColumn, relation, ObjectColumn).
func (t Table) Access() string { return t.Public("access") }

// Hidden is the private table, or view, with the columns of Access. Its subject column is always text.
// Its name outlasts a change of layout, so that a function which is running at that moment still finds it.
func (t Table) Hidden() string { return pgx.Identifier{t.Schema, "_" + t.Name("hidden")}.Sanitize() }

// Members is the compact layout's (subject, audience).
func (t Table) Members() string { return t.Private("shown_members") }

// Grants is the compact layout's (audience, relation, object). Access joins it with Members.
func (t Table) Grants() string { return t.Private("shown_grants") }

// HiddenMembers is to Hidden what Members is to Access.
func (t Table) HiddenMembers() string { return t.Private("hidden_members") }

// HiddenGrants is to Hidden what Grants is to Access.
func (t Table) HiddenGrants() string { return t.Private("hidden_grants") }

// SubjectColumn is the subject's column, quoted for SQL.
func (t Table) SubjectColumn() string { return pgx.Identifier{t.SubjectType + "_id"}.Sanitize() }

// ObjectColumn is the object's column, quoted for SQL.
func (t Table) ObjectColumn() string {
	if t.SubjectType == t.ObjectType {
		return `"object_id"`
	}
	return pgx.Identifier{t.ObjectType + "_id"}.Sanitize()
}

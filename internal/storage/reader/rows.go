package reader

import (
	"fmt"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Subject is one subject of an indexed table. The zero value stands for one that the index cannot hold.
type Subject struct {
	Table *catalog.Table
	ID    string // without its type
}

// rows are the rows of an access table, or of its hidden twin, for some subjects and one relation.
type rows struct {
	table    *catalog.Table
	hidden   bool
	subjects []string
	relation string
}

// rows gives the subject's own rows and those for everyone.
func (s Subject) rows(relation string) rows {
	r := rows{table: s.Table, subjects: []string{s.ID}, relation: relation}
	if s.Table.SubjectID == catalog.Text {
		r.subjects = append(r.subjects, tuple.Wildcard)
	}
	return r
}

func (r rows) maybe() rows  { return r.hide(catalog.Maybe, r.subjects[0], tuple.Wildcard) }
func (r rows) open() rows   { return r.hide(catalog.Open, tuple.Wildcard) }
func (r rows) except() rows { return r.hide(catalog.Except, r.subjects[0]) }

func (r rows) hide(suffix string, subjects ...string) rows {
	return rows{table: r.table, hidden: true, subjects: subjects, relation: r.relation + suffix}
}

func (r rows) names() (members, grants string) {
	if r.hidden {
		return r.table.HiddenMembers(), r.table.HiddenGrants()
	}
	return r.table.Members(), r.table.Grants()
}

// isSubject is the condition that the members' row m belongs to one of the subjects.
func (r rows) isSubject(args *Args) string {
	typ := r.table.SubjectID
	if r.hidden {
		typ = catalog.Text
	}
	placeholders := make([]string, len(r.subjects))
	for i, subject := range r.subjects {
		placeholders[i] = args.Text(subject, typ)
	}
	return isMember(r.table, r.hidden && r.subjects[0] != tuple.Wildcard, placeholders...)
}

// isMember is the condition that the members' row m is for one of the subjects, which are given as SQL.
func isMember(t *catalog.Table, hidden bool, subjects ...string) string {
	exact := "m." + t.SubjectColumn() + " IN (" + strings.Join(subjects, ", ") + ")"
	if hidden && t.IgnoredCase.Users {
		return "(" + exact + " OR " + t.IsHiddenSubject(subjects[0]) + ")"
	}
	return exact
}

// audiences is a query for the subjects' audiences. More conditions can follow it.
func (r rows) audiences(args *Args) string {
	members, _ := r.names()
	return "SELECT m.audience FROM " + members + " m WHERE " + r.isSubject(args)
}

// exist is the condition that the subjects may have rows in some relation.
func (r rows) exist(args *Args) string { return "EXISTS (" + r.audiences(args) + ")" }

// objects is a query with one column, id.
func (r rows) objects(args *Args) string {
	members, grants := r.names()
	object, relation := r.table.ObjectColumn(), args.Text(r.relation, catalog.Text)
	return fmt.Sprintf(`SELECT g.id FROM %s m, LATERAL (SELECT g.%s AS id FROM %s g
		WHERE g.audience = m.audience AND g.relation = %s OFFSET 0) g WHERE %s`, members, object, grants, relation, r.isSubject(args))
}

// hashedAudiences is how many of a subject's audiences a statement keeps in a hash table. Any more are looked up one by one.
const hashedAudiences = 2000

// inAudience is the condition that one of the subjects is in the audience of the grant a.
func (r rows) inAudience(args *Args) string {
	var lookups []string
	for i := range r.subjects { // with an IN list, Postgres may read all of the audience's members
		one := r
		one.subjects = r.subjects[i : i+1]
		lookups = append(lookups, "EXISTS ("+one.audiences(args)+" AND m.audience = a.audience OFFSET 0)")
	}
	if r.hidden {
		return anyOf(lookups)
	}
	return fmt.Sprintf("((a.audience IN (%s LIMIT %d)) IS TRUE OR EXISTS (%[1]s OFFSET %[2]d) AND %s)", r.audiences(args), hashedAudiences, anyOf(lookups))
}

func (r rows) isObject(id ID) string {
	return "a." + r.table.ObjectColumn() + " = " + id.as(r.table.ObjectID)
}

// hold is a condition that costs a few index lookups, however much the subject can see.
func (r rows) hold(args *Args, id ID) string {
	_, grants := r.names()
	match := "a.relation = " + args.Text(r.relation, catalog.Text) + " AND " + r.isObject(id)
	return fmt.Sprintf("EXISTS (SELECT FROM (SELECT a.audience FROM %s a WHERE %s OFFSET 0) a WHERE %s OFFSET 0)", grants, match, r.inAudience(args))
}

// rarelyHold is hold for rows of which there are mostly none. It looks once whether there are any.
func (r rows) rarelyHold(args *Args, id ID) string {
	return "(EXISTS (" + r.objects(args) + ") AND " + r.hold(args, id) + ")"
}

// relations is an array of the relations, among those that meet a condition, in which the subjects have an object.
func (r rows) relations(args *Args, id ID, wanted string) string {
	_, grants := r.names()
	return fmt.Sprintf("ARRAY(SELECT a.relation FROM (SELECT a.relation, a.audience FROM %s a WHERE %s OFFSET 0) a WHERE %s AND %s)",
		grants, r.isObject(id), wanted, r.inAudience(args))
}

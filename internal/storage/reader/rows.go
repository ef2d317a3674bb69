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

func (r rows) names() (flat, members, grants string) {
	if r.hidden {
		return r.table.Hidden(), r.table.HiddenMembers(), r.table.HiddenGrants()
	}
	return r.table.Access(), r.table.Members(), r.table.Grants()
}

func (r rows) placeholders(args *Args) (subjects []string, relation string) {
	typ := r.table.SubjectID
	if r.hidden {
		typ = catalog.Text
	}
	for _, subject := range r.subjects {
		subjects = append(subjects, args.Text(subject, typ))
	}
	return subjects, args.Text(r.relation, catalog.Text)
}

// objects is a query with one column, id.
func (r rows) objects(args *Args) string {
	flat, members, grants := r.names()
	subjects, relation := r.placeholders(args)
	object, subject := r.table.ObjectColumn(), r.table.SubjectColumn()+" IN ("+strings.Join(subjects, ", ")+")"
	if r.table.Layout == catalog.Flat {
		return fmt.Sprintf("SELECT a.%s AS id FROM %s a WHERE a.%s AND a.relation = %s", object, flat, subject, relation)
	}
	return fmt.Sprintf(`SELECT g.id FROM %s m, LATERAL (SELECT g.%s AS id FROM %s g
		WHERE g.audience = m.audience AND g.relation = %s OFFSET 0) g WHERE m.%s`, members, object, grants, relation, subject)
}

// hashedAudiences is how many of a subject's audiences a statement keeps in a hash table. Any more are looked up one by one.
const hashedAudiences = 2000

// hold is a condition that costs a few index lookups, however much the subject can see.
func (r rows) hold(args *Args, id ID) string {
	flat, members, grants := r.names()
	subjects, relation := r.placeholders(args)
	match := fmt.Sprintf("a.relation = %s AND a.%s = %s", relation, r.table.ObjectColumn(), id.as(r.table.ObjectID))
	if r.table.Layout == catalog.Flat {
		lookups := make([]string, len(subjects))
		for i, subject := range subjects {
			lookups[i] = fmt.Sprintf("EXISTS (SELECT FROM %s a WHERE a.%s = %s AND %s OFFSET 0)", flat, r.table.SubjectColumn(), subject, match)
		}
		return "(" + strings.Join(lookups, " OR ") + ")"
	}
	audiences := fmt.Sprintf("SELECT m.audience FROM %s m WHERE m.%s IN (%s)", members, r.table.SubjectColumn(), strings.Join(subjects, ", "))
	found := "EXISTS (" + audiences + " AND m.audience = a.audience OFFSET 0)"
	if !r.hidden {
		found = fmt.Sprintf("(a.audience IN (%s LIMIT %d)) IS TRUE OR EXISTS (%[1]s OFFSET %[2]d) AND %s", audiences, hashedAudiences, found)
	}
	return fmt.Sprintf("EXISTS (SELECT FROM (SELECT a.audience FROM %s a WHERE %s OFFSET 0) a WHERE %s OFFSET 0)", grants, match, found)
}

// rarelyHold is hold for rows of which there are mostly none. It looks once whether there are any.
func (r rows) rarelyHold(args *Args, id ID) string {
	return "(EXISTS (" + r.objects(args) + ") AND " + r.hold(args, id) + ")"
}

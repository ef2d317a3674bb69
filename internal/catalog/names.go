package catalog

import (
	"fmt"

	"github.com/jackc/pgx/v5"
)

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

// Members is the private table of (subject, audience).
func (t Table) Members() string { return t.Private("shown_members") }

// Grants is the private table of (audience, relation, object).
func (t Table) Grants() string { return t.Private("shown_grants") }

// HiddenMembers is Members for the access that Access cannot show. Its subject column is always text.
func (t Table) HiddenMembers() string { return t.Private("hidden_members") }

// HiddenGrants is Grants for the access that Access cannot show.
func (t Table) HiddenGrants() string { return t.Private("hidden_grants") }

// Shown is a subquery with the columns of Access, which reads the audiences under either layout.
func (t Table) Shown() string { return t.join(t.Members(), t.Grants()) }

// Hidden is Shown for the access that Access cannot show.
func (t Table) Hidden() string { return t.join(t.HiddenMembers(), t.HiddenGrants()) }

func (t Table) join(members, grants string) string {
	return fmt.Sprintf("(SELECT m.%s, g.relation, g.%s FROM %s m JOIN %s g USING (audience))", t.SubjectColumn(), t.ObjectColumn(), members, grants)
}

// SubjectColumn is the subject's column, quoted for SQL.
func (t Table) SubjectColumn() string { return pgx.Identifier{t.SubjectType + "_id"}.Sanitize() }

// ObjectColumn is the object's column, quoted for SQL.
func (t Table) ObjectColumn() string { return t.objectName("_id") }

// ObjectsArgument is the name of an argument that holds many objects, quoted for SQL.
func (t Table) ObjectsArgument() string { return t.objectName("_ids") }

func (t Table) objectName(suffix string) string {
	if t.SubjectType == t.ObjectType {
		return pgx.Identifier{"object" + suffix}.Sanitize()
	}
	return pgx.Identifier{t.ObjectType + suffix}.Sanitize()
}

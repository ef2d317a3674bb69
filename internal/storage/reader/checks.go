package reader

import (
	"fmt"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// Checks are point lookups in one table, each with its own subject, relation and object. Every id must fit its column.
type Checks struct {
	Table                        *catalog.Table
	Subjects, Relations, Objects []string
}

// Add appends one check, given as ids without their types.
func (c *Checks) Add(subject, relation, object string) {
	c.Subjects = append(c.Subjects, subject)
	c.Relations = append(c.Relations, relation)
	c.Objects = append(c.Objects, object)
}

// Allowed is an expression for an array with a boolean for each check, in order; NULL marks a candidate. A check costs one lookup
// for the object's few audiences, and one for the subject in each. Only then are the hidden rows read, of which most objects have none.
func (c *Checks) Allowed(args *Args) string {
	t := c.Table
	rows := func(grants, members, relations, isSubject string) string {
		return fmt.Sprintf(`FROM %s g WHERE g.%s = c.object::%s AND g.relation IN (%s)
			AND EXISTS (SELECT FROM %s m WHERE %s AND m.audience = g.audience OFFSET 0)`,
			grants, t.ObjectColumn(), t.ObjectID, relations, members, isSubject)
	}
	subjectOrAll := []string{"c.subject", "'*'"}
	shownSubjects := subjectOrAll
	if t.SubjectID != catalog.Text {
		shownSubjects = []string{"c.subject::" + string(t.SubjectID)}
	}
	open, except, maybe := "c.relation || '"+catalog.Open+"'", "c.relation || '"+catalog.Except+"'", "c.relation || '"+catalog.Maybe+"'"
	return fmt.Sprintf(`ARRAY(SELECT CASE WHEN EXISTS (SELECT %[1]s OFFSET 0) THEN true ELSE (
			SELECT CASE WHEN bool_or(g.relation = %[3]s) AND NOT bool_or(g.relation = %[4]s) THEN true
				WHEN bool_or(g.relation = %[5]s) THEN NULL ELSE false END %[2]s) END
		FROM unnest(%[6]s, %[7]s, %[8]s) WITH ORDINALITY c (subject, relation, object, place) ORDER BY c.place)`,
		rows(t.Grants(), t.Members(), "c.relation", isMember(t, false, shownSubjects...)),
		rows(t.HiddenGrants(), t.HiddenMembers(), open+", "+except+", "+maybe, isMember(t, true, subjectOrAll...)),
		open, except, maybe,
		args.Add(c.Subjects, "text[]"), args.Add(c.Relations, "text[]"), args.Add(c.Objects, "text[]"))
}

package reader

import (
	"fmt"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// Subjects are the rows of one relation of one object. They are ids without a type, and may be '*'.
type Subjects struct{ Shown, Open, Except, Maybe []string }

// Columns gives where to scan the columns of SubjectsQuery.SQL.
func (s *Subjects) Columns() []any { return []any{&s.Shown, &s.Open, &s.Except, &s.Maybe} }

// SubjectsQuery asks for Subjects.
type SubjectsQuery struct {
	Table            *catalog.Table
	Object, Relation string

	// With a Limit, Shown has only so many, the first by bytes of those past After.
	After string
	Limit int
}

// SQL is the statement. It gives one row.
func (q SubjectsQuery) SQL(args *Args) string {
	subjects := func(table, suffix string) string {
		return fmt.Sprintf(`SELECT a.%s::text COLLATE "C" AS id FROM %s a WHERE a.%s = %s AND a.relation = %s`, q.Table.SubjectColumn(), table,
			q.Table.ObjectColumn(), args.Text(q.Object, q.Table.ObjectID), args.Text(q.Relation+suffix, catalog.Text))
	}
	shown := subjects(q.Table.Shown(), "")
	if q.Limit > 0 {
		shown = q.page(args)
	}
	columns := []string{shown}
	for _, suffix := range []string{catalog.Open, catalog.Except, catalog.Maybe} {
		columns = append(columns, subjects(q.Table.Hidden(), suffix))
	}
	return "SELECT ARRAY(" + strings.Join(columns, "), ARRAY(") + ")"
}

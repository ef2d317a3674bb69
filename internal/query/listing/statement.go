package listing

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/fgaindex/fgaindex/internal/storage/reader"
)

// statement writes the SQL of a view. Its subqueries all have the alias t and columns of our own naming:
// id, ref (the id, fit to be looked up elsewhere), and c0, c1... for the fields.
// Each OFFSET 0 keeps a step apart from the next, which pins the plan.
type statement struct {
	*view
	args reader.Args
}

// Verdicts on a relation, as the SQL gives them. The empty string is a denial.
const (
	certain   = "y"
	candidate = "?"
)

func (s *statement) ref() reader.ID { return reader.ID{SQL: "t.ref", Type: s.table.idType} }

func (s *statement) idArray() string { return string(s.table.idType) + "[]" }

// source selects from the application's table, within the tenant. A column that no outer query uses is not read.
func (s *statement) source(condition, rest string) string {
	columns := s.table.id.sql + " AS id, " + reader.ID{SQL: s.table.id.sql, Type: s.table.idType}.Neutral() + " AS ref"
	for i, f := range s.table.fields {
		columns += fmt.Sprintf(", %s AS c%d", s.table.columns[f.name].sql, i)
	}
	return fmt.Sprintf("(SELECT %s FROM %s t WHERE %s AND %s%s) t", columns, s.table.name, s.scope(s.table, s.attempt.Store, &s.args), condition, rest)
}

// value is a column as the user sees it: NULL where it is masked.
func (s *statement) value(name string) string {
	if name == s.ID {
		return "t.id"
	}
	for i, f := range s.table.fields {
		switch {
		case f.name != name:
		case s.visibleWithItem(name):
			return fmt.Sprint("t.c", i)
		default:
			return fmt.Sprintf("CASE WHEN %s THEN t.c%d END", s.grant(f.relation).Certain(&s.args, s.ref()), i)
		}
	}
	return "NULL::" + s.table.columns[name].typ
}

func (s *statement) filter(name, value string) string {
	placeholders := make([]string, len(s.filters[name]))
	for i, wanted := range s.filters[name] {
		placeholders[i] = s.args.Add(wanted, s.table.columns[name].typ)
	}
	return value + " IN (" + strings.Join(placeholders, ", ") + ")"
}

var likeEscaper = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// matches is the request's filters and search.
func (s *statement) matches() string {
	conditions := []string{"true"}
	for _, name := range s.filtered {
		conditions = append(conditions, s.filter(name, s.value(name)))
	}
	if s.search != "" {
		pattern, found := s.args.Add("%"+likeEscaper.Replace(s.search)+"%", "text"), make([]string, len(s.Search))
		for i, name := range s.Search {
			found[i] = "(" + s.value(name) + `)::text COLLATE "default" ILIKE ` + pattern
		}
		conditions = append(conditions, "("+strings.Join(found, " OR ")+")")
	}
	return strings.Join(conditions, " AND ")
}

// beyond gives the rows after a cursor as two conditions: a range of the sort index, and
// the rows on the other side of its NULLs, if those are still to come.
func (s *statement) beyond(after *cursor, key, id string) (near, far string) {
	if after == nil {
		return "true", ""
	}
	sorted, past := s.table.columns[s.order.column], " > "
	if s.order.descending {
		past = " < "
	}
	lastID := s.args.Add(after.ID, string(s.table.idType))
	if after.Key == nil {
		if s.order.descending {
			far = key + " IS NOT NULL"
		}
		return key + " IS NULL AND " + id + past + lastID, far
	}
	if !s.order.descending && (sorted.nullable || !s.visibleWithItem(s.order.column)) {
		far = key + " IS NULL"
	}
	return fmt.Sprintf("(%s, %s)%s(%s, %s)", key, id, past, s.args.Add(*after.Key, sorted.typ), lastID), far
}

// visible defines the CTE of that name: one array of the ids that the user sees or may see.
func (s *statement) visible(limit int) string {
	ids := "SELECT id FROM (" + s.main().IDs(&s.args, s.table.idType) + ") i"
	if limit > 0 {
		ids += " LIMIT " + s.args.Add(limit, "bigint")
	}
	return "WITH visible AS MATERIALIZED (SELECT ARRAY(" + ids + ") AS ids) "
}

const visibleCount = "(SELECT cardinality(ids) FROM visible)"

func (s *statement) fetched(limiter string) string {
	return s.source(fmt.Sprintf("%s AND %s = ANY ((SELECT ids FROM visible)::%s)", limiter, s.table.id.sql, s.idArray()), " OFFSET 0")
}

func (s *statement) probe() string {
	return "(" + s.main().Certain(&s.args, s.ref()) + " OR " + s.main().Candidate(&s.args, s.ref()) + ")"
}

// page gives one row: the page as an array, the number of ids read, and whether a walk gave up.
func (s *statement) page(p plan, after *cursor, n int) string {
	var with, rows string
	few, many := s.table.bounds(n)
	count, short, limit := "0", "false", s.args.Add(n, "bigint")
	switch p {
	case single:
		rows = "SELECT t.*, NULL::text AS key FROM " + s.source(s.table.id.sql+" = "+s.args.Add(s.only, string(s.table.idType)), " OFFSET 0") +
			" WHERE " + s.probe() + " LIMIT " + limit
	case fetchAll:
		with, rows = s.visible(0), s.fetch("true", after, limit)
	case fetchFew:
		with, count, rows = s.visible(few), visibleCount, s.fetch(visibleCount+" < "+s.args.Add(few, "bigint"), after, limit)
	case walkHashed:
		with, count = s.visible(many), visibleCount
		steps := fmt.Sprintf("(SELECT CASE WHEN cardinality(ids) < %s THEN cardinality(ids) * %.0f ELSE 0 END FROM visible)", s.args.Add(many, "bigint"), lookupCost/stepCost)
		rows, short = s.walk("(t.ref IN (SELECT unnest(ids) FROM visible)) IS TRUE", steps, after, limit)
	case walkProbed:
		rows, short = s.walk(s.probe(), s.args.Add(many, "bigint"), after, limit)
	}
	return fmt.Sprintf("%sSELECT p.rows, %s, %s, %s FROM (SELECT ARRAY(SELECT %s FROM (%s) t%s) AS rows OFFSET 0) p",
		with, count, short, s.rulesSQL(s.attempt.Store, &s.args), s.cells(p), rows, s.order.by("t.key", "t.id"))
}

func (s *statement) fetch(limiter string, after *cursor, limit string) string {
	near, far := s.beyond(after, "t.key", "t.id")
	return fmt.Sprintf("SELECT * FROM (SELECT t.*, %s AS key FROM %s WHERE %s) t WHERE (%s OR %s)%s LIMIT %s",
		s.value(s.order.column), s.fetched(limiter), s.matches(), near, cmp.Or(far, "false"), s.order.by("t.key", "t.id"), limit)
}

// walk reads at most so many steps of the sort index, and only the winners' rows of the table.
// A page that is not full is short unless the walk reached the end.
func (s *statement) walk(allowed, steps string, after *cursor, limit string) (rows, short string) {
	sorted, key := s.table.columns[s.order.column].sql, s.value(s.order.column)
	near, far := s.beyond(after, sorted, s.table.id.sql)
	for _, name := range s.filtered {
		if s.narrows(name) {
			near += " AND " + s.filter(name, s.table.columns[name].sql)
		}
	}
	inOrder := s.order.by(sorted, s.table.id.sql)
	winners := fmt.Sprintf("SELECT t.id, %s AS key FROM %s WHERE %s AND %s%s LIMIT %s",
		key, s.source(near, inOrder+" LIMIT "+steps), allowed, s.matches(), s.order.by(key, "t.id"), limit)
	rows = fmt.Sprintf("SELECT t.*, w.key FROM (%s) w, LATERAL %s", winners, s.source(s.table.id.sql+" = w.id", " OFFSET 0"))

	more := "true"
	if far == "" {
		more = "EXISTS (SELECT FROM " + s.source(near, inOrder+" LIMIT 1 OFFSET "+steps) + ")"
	}
	return rows, fmt.Sprintf("coalesce(array_length(p.rows, 1), 0) < %s AND %s", limit, more)
}

// cells is one row of the page, in the order that row reads it.
func (s *statement) cells(p plan) string {
	cells := []string{"t.id::text", "coalesce('=' || t.key::text, '')", "to_json(t.id)::text"}
	for i, g := range s.grants {
		if i == 0 && g.Settled() && p != single {
			cells = append(cells, "'"+certain+"'")
			continue
		}
		cells = append(cells, fmt.Sprintf("CASE WHEN %s THEN '%s' WHEN %s THEN '%s' ELSE '' END",
			g.Certain(&s.args, s.ref()), certain, g.Candidate(&s.args, s.ref()), candidate))
	}
	for i := range s.table.fields {
		cells = append(cells, fmt.Sprintf("coalesce(to_json(t.c%d)::text, 'null')", i))
	}
	return "ARRAY[" + strings.Join(cells, ` COLLATE "C", `) + "]"
}

// total gives one row: the number of matching items, and the classifications.
func (s *statement) total() string {
	return fmt.Sprintf("%sSELECT (SELECT count(*) FROM %s WHERE %s), %s", s.visible(0), s.fetched("true"), s.matches(), s.rulesSQL(s.attempt.Store, &s.args))
}

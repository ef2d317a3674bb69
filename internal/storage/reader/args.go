package reader

import (
	"fmt"
	"strconv"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// Args collects the parameters of a statement, so that no value becomes SQL text.
type Args struct {
	Values []any
	texts  map[[2]string]string
}

// Add gives the placeholder of a value of a Postgres type.
func (a *Args) Add(value any, typ string) string {
	a.Values = append(a.Values, value)
	return "$" + strconv.Itoa(len(a.Values)) + "::" + typ
}

// Text is Add for a value that a statement may need many times.
func (a *Args) Text(value string, typ catalog.IDType) string {
	if a.texts == nil {
		a.texts = map[[2]string]string{}
	}
	key := [2]string{value, string(typ)}
	if a.texts[key] == "" {
		a.texts[key] = a.Add(value, string(typ))
	}
	return a.texts[key]
}

// ID is an SQL expression that gives an object's id.
type ID struct {
	SQL  string
	Type catalog.IDType
}

// as converts the id. Text that is not the type's one spelling of a value becomes NULL, so no two ids merge.
func (id ID) as(to catalog.IDType) string {
	text := "(" + id.SQL + ")::text"
	switch {
	case id.Type == to:
		return id.SQL
	case to == catalog.UUID:
		return fmt.Sprintf(`CASE WHEN %s COLLATE "C" ~ '%s' THEN %[1]s::uuid END`, text, catalog.UUIDPattern)
	case to == catalog.Bigint:
		return fmt.Sprintf(`CASE WHEN %s COLLATE "C" !~ '^(0|-?[1-9][0-9]{0,18})$' THEN NULL
			WHEN %[1]s::numeric BETWEEN -9223372036854775808 AND 9223372036854775807 THEN %[1]s::bigint END`, text)
	default:
		return text
	}
}

// Neutral is the expression for the select list of a subquery. Outside it, a comparison takes the
// collation of the other side, and so can use that side's index.
func (id ID) Neutral() string {
	if id.Type == catalog.Text {
		return "(" + id.SQL + `)::text COLLATE "default"`
	}
	return id.SQL
}

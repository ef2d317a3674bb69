package sortkey

import (
	"embed"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/ddl"
)

//go:embed *.sql
var sqlFiles embed.FS

var templates = ddl.Templates(sqlFiles, nil)

// key is a sort key of one access table. It is the data of the SQL templates.
type key struct {
	catalog.Table
	Key                       catalog.SortKey
	KeyCollation, IDCollation string // COLLATE clauses, or empty
	SearchPath                string // which has the operators of the columns' types
	AnyUpdate                 bool   // the trigger cannot tell from the id and the key whether an update matters
	Label                     string // starts each private name; any other definition has another
}

func (k key) render(template string) string { return ddl.Render(templates, template, k) }

// Own gives the name of one of the key's private objects, quoted for SQL.
func (k key) Own(suffix string) string { return private(k.Schema, k.Label, suffix) }

func private(schema, label, suffix string) string {
	return pgx.Identifier{schema, "_" + label + "_" + suffix}.Sanitize()
}

// Registry is the table of installed keys.
func (k key) Registry() string { return pgx.Identifier{k.Schema, "_sort_keys"}.Sanitize() }

// Trigger names the trigger on the application's table.
func (k key) Trigger() string { return "fgaindex_" + k.Label }

// Rows is a subquery for (id, key) of the application's rows. Its id has the column's own type and collation.
func (k key) Rows() string {
	where := ""
	if k.Key.Where != "" {
		where = " WHERE (" + k.Key.Where + "\n)"
	}
	// Unqualified, the name of a column that has been renamed would stand for a variable of the function, and raise no error.
	return fmt.Sprintf("(SELECT %[1]s.%s AS id, %[1]s.%[3]s::%s AS key FROM %[1]s%[5]s)",
		k.Key.QuotedTable(), ddl.Identifier(k.Key.IDColumn), ddl.Identifier(k.Key.Column), k.Key.KeyType, where)
}

func (k key) pageFunction() ddl.Object {
	name := fmt.Sprintf("%s(%s, text, integer, boolean, %s, %s, boolean)", k.PageFunction(k.Key), k.SubjectID, k.Key.KeyType, k.ObjectID)
	return ddl.Object{Name: name, IsFunction: true}
}

func (k key) countFunction() ddl.Object {
	return ddl.Object{Name: fmt.Sprintf("%s(%s, text)", k.CountFunction(k.Key), k.SubjectID), IsFunction: true}
}

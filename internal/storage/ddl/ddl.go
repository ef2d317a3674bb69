// Package ddl holds what the packages that define SQL objects share: the parts of every public
// function, and the carrying of privileges from an object to the one that replaces it.
package ddl

import (
	"context"
	_ "embed"
	"io/fs"
	"strings"
	"text/template"

	"github.com/jackc/pgx/v5"
)

//go:embed function.sql
var functionParts string

// Templates parses SQL files that may use the templates of function.sql.
func Templates(files fs.FS, funcs template.FuncMap) *template.Template {
	t := template.New("").Funcs(template.FuncMap{"literal": Literal, "identifier": Identifier}).Funcs(funcs)
	return template.Must(template.Must(t.Parse(functionParts)).ParseFS(files, "*.sql"))
}

// Render executes a template. They are fixed at compile time, so a failure is a bug.
func Render[T any](templates *template.Template, name string, data T) string {
	var sql strings.Builder
	if err := templates.ExecuteTemplate(&sql, name, data); err != nil {
		panic(err)
	}
	return sql.String()
}

// Literal quotes a string for SQL.
func Literal(s string) string {
	return "E'" + strings.NewReplacer(`\`, `\\`, `'`, `''`).Replace(s) + "'"
}

// Identifier quotes a name for SQL.
func Identifier(name string) string { return pgx.Identifier{name}.Sanitize() }

// BriefLockWait is short because every new reader queues behind a lock that is waited for.
const BriefLockWait = `SET LOCAL lock_timeout = '300ms'`

// Share opens a new private table to the roles that read the others.
func Share(schema, table string) string {
	return "SELECT " + Identifier(schema) + "._share(" + Literal(table) + ")"
}

// Run executes statements in one round trip.
func Run(ctx context.Context, tx pgx.Tx, statements ...string) error {
	_, err := tx.Conn().PgConn().Exec(ctx, strings.Join(statements, ";\n")).ReadAll()
	return err
}

package layout

import (
	"context"
	_ "embed"
	"errors"
	"slices"
	"strings"
	"text/template"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

//go:embed functions.sql
var functionsSQL string

var functions = template.Must(template.New("").Funcs(template.FuncMap{"literal": literal}).Parse(functionsSQL))

func literal(s string) string {
	return "E'" + strings.NewReplacer(`\`, `\\`, `'`, `''`).Replace(s) + "'"
}

func run(ctx context.Context, tx pgx.Tx, statements ...string) error {
	_, err := tx.Conn().PgConn().Exec(ctx, strings.Join(statements, ";\n")).ReadAll()
	return err
}

// Create makes the table, empty and out of sight until Publish.
func (t *Table) Create(ctx context.Context, tx pgx.Tx) error {
	for _, f := range t.frames {
		f.name = f.draft()
	}
	return run(ctx, tx, append(t.sheets[0].create(), t.sheets[1].create()...)...)
}

// Fill writes every row to a table that has had none, and indexes it.
func (t *Table) Fill(ctx context.Context, tx pgx.Tx) (total int64, err error) {
	statements := []string{`SET LOCAL maintenance_work_mem = '256MB'`}
	for i, s := range t.sheets {
		rows, err := s.fill(ctx, tx, t.wanted(i), t.isDraft())
		if err != nil {
			return 0, err
		}
		total += rows
		statements = append(append(statements, "ANALYZE "+strings.Join(s.storage(), ", ")), s.index()...)
	}
	return total, run(ctx, tx, statements...)
}

// Publish defines the table's functions. A table that this transaction created also gets its public
// names, and the place and the grants of the stored table for the same types, if there is one.
// The caller must commit soon: that table's readers are waiting.
func (t *Table) Publish(ctx context.Context, tx pgx.Tx, stored []catalog.Table) error {
	if !t.isDraft() {
		return defineFunctions(ctx, tx, t.Table)
	}
	if i := slices.IndexFunc(stored, t.SamePair); i >= 0 {
		private := []string{t.frames[1].draft()}
		if t.Layout == catalog.Compact { // whoever could read the private rows reads them all
			private = append(private, storageOf(t.Table)...)
		}
		err := errors.Join(
			copyGrants(ctx, tx, stored[i].Access(), t.frames[0].draft()),
			copyGrants(ctx, tx, stored[i].Hidden(), strings.Join(private, ", ")))
		if err != nil {
			return err
		}
		if err := drop(ctx, tx, stored[i], !sameSignatures(stored[i], t.Table)); err != nil {
			return err
		}
	}
	t.frames[0].name, t.frames[1].name = t.Access(), t.Hidden()
	err := run(ctx, tx,
		"ALTER TABLE "+t.frames[0].draft()+" RENAME TO "+pgx.Identifier{t.Name("access")}.Sanitize(),
		"ALTER TABLE "+t.frames[1].draft()+" RENAME TO "+pgx.Identifier{"_" + t.Name("hidden")}.Sanitize())
	if err != nil {
		return err
	}
	return defineFunctions(ctx, tx, t.Table)
}

func (t *Table) isDraft() bool { return t.frames[0].name == t.frames[0].draft() }

func defineFunctions(ctx context.Context, tx pgx.Tx, t catalog.Table) error {
	var sql strings.Builder
	if err := functions.Execute(&sql, t); err != nil {
		return err
	}
	return run(ctx, tx, sql.String())
}

package layout

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/postgres"
)

//go:embed functions.sql
var functionsSQL string

var functions = template.Must(template.New("").Funcs(template.FuncMap{"literal": literal, "tag": tag}).Parse(functionsSQL))

func literal(s string) string {
	return "E'" + strings.NewReplacer(`\`, `\\`, `'`, `''`).Replace(s) + "'"
}

// tag quotes a function's body. It is longer than any name in the body can be.
func tag() string { return "$" + strings.Repeat("fgaindex", 8) + "$" }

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

func copyGrants(ctx context.Context, tx pgx.Tx, from, to string) error {
	rows, _ := tx.Query(ctx, `SELECT format('GRANT %s ON %s TO %s%s', a.privilege_type, $2::text,
			CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END, CASE WHEN a.is_grantable THEN ' WITH GRANT OPTION' END)
		FROM pg_class c, aclexplode(c.relacl) a WHERE c.oid = $1::text::regclass AND a.grantee <> c.relowner`, from, to)
	grants, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil || len(grants) == 0 {
		return err
	}
	return run(ctx, tx, grants...)
}

func sameSignatures(a, b catalog.Table) bool {
	return a.SubjectID == b.SubjectID && a.ObjectID == b.ObjectID
}

func signatures(t catalog.Table) []string {
	return []string{
		fmt.Sprintf("%s(%s, text)", t.Public("ids"), t.SubjectID),
		fmt.Sprintf("%s(%s, text, bigint)", t.Public("count"), t.SubjectID),
		fmt.Sprintf("%s(%s, text, %s)", t.Public("allowed"), t.SubjectID, t.ObjectID),
	}
}

// storageOf lists a table's real tables.
func storageOf(t catalog.Table) []string {
	if t.Layout == catalog.Compact {
		return []string{t.Members(), t.Grants(), t.Private("hidden_members"), t.Private("hidden_grants")}
	}
	return []string{t.Access(), t.Hidden()}
}

// drop removes a table. While it waits for its lock every new reader waits too, so it gives way after a moment and tries again.
func drop(ctx context.Context, tx pgx.Tx, t catalog.Table, withFunctions bool) error {
	statements := []string{`SET LOCAL lock_timeout = '300ms'`}
	if t.Layout == catalog.Compact {
		statements = append(statements, "DROP VIEW IF EXISTS "+t.Access()+", "+t.Hidden())
	}
	statements = append(statements, "DROP TABLE IF EXISTS "+strings.Join(storageOf(t), ", "))
	if withFunctions {
		statements = append(statements, "DROP FUNCTION IF EXISTS "+strings.Join(signatures(t), ", "))
	}
	for {
		err := pgx.BeginFunc(ctx, tx, func(tx pgx.Tx) error { return run(ctx, tx, statements...) })
		if !postgres.HasCode(err, postgres.LockNotAvailable) {
			return err
		}
		if err := run(ctx, tx, `SELECT pg_sleep(1)`); err != nil {
			return err
		}
	}
}

// Retire removes a table that is no longer indexed. If the application has built on it, it stays
// instead, empty and with functions that raise an error, and Retire reports that it was kept.
func Retire(ctx context.Context, tx pgx.Tx, t catalog.Table) (kept bool, err error) {
	if err := drop(ctx, tx, t, true); !postgres.HasCode(err, postgres.DependentObjects) {
		return false, err
	}
	for _, table := range storageOf(t) {
		if err := run(ctx, tx, "DELETE FROM "+table); err != nil {
			return true, err
		}
	}
	t.Relations = []string{}
	return true, defineFunctions(ctx, tx, t)
}

// RequireReplaceable fails, naming them, when the application has objects that would go with a table that changes shape.
func RequireReplaceable(ctx context.Context, q postgres.Querier, old, next catalog.Table) error {
	functions := []string{}
	if !sameSignatures(old, next) {
		functions = signatures(old)
	}
	rows, _ := q.Query(ctx, `
		SELECT DISTINCT coalesce(pg_describe_object('pg_class'::regclass, r.ev_class, 0), pg_describe_object(d.classid, d.objid, 0))
		FROM pg_depend d LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid
		WHERE (d.refclassid = 'pg_class'::regclass AND d.refobjid = to_regclass($1)
			OR d.refclassid = 'pg_proc'::regclass AND d.refobjid IN (SELECT to_regprocedure(f) FROM unnest($2::text[]) f))
		AND (d.deptype = 'n' OR d.classid IN ('pg_policy'::regclass, 'pg_trigger'::regclass))
		AND r.ev_class IS DISTINCT FROM to_regclass($1) ORDER BY 1`, old.Access(), functions)
	dependents, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil || len(dependents) == 0 {
		return err
	}
	return fmt.Errorf("cannot change the layout or id types of %s, because these depend on it: %s; drop them and recreate them afterwards, or keep the old settings",
		old.Name("access"), strings.Join(dependents, ", "))
}

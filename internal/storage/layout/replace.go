package layout

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

func copyGrants(ctx context.Context, tx pgx.Tx, from, to string) error {
	rows, _ := tx.Query(ctx, `SELECT format('GRANT %s ON %s TO %s%s', a.privilege_type, $2::text,
			CASE WHEN a.grantee = 0 THEN 'PUBLIC' ELSE a.grantee::regrole::text END, CASE WHEN a.is_grantable THEN ' WITH GRANT OPTION' END)
		FROM pg_class c, aclexplode(c.relacl) a WHERE c.oid = to_regclass($1) AND a.grantee <> c.relowner`, from, to)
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
		return []string{t.Members(), t.Grants(), t.HiddenMembers(), t.HiddenGrants()}
	}
	return []string{t.Access(), t.Hidden()}
}

// Lock takes the tables that Publish and Retire will drop. While it waits every new reader waits
// too, so after a moment it lets go of them all and tries again.
func Lock(ctx context.Context, tx pgx.Tx, tables []catalog.Table) error {
	names, err := present(ctx, tx, tables...)
	for err == nil && len(names) > 0 {
		err = pgx.BeginFunc(ctx, tx, func(tx pgx.Tx) error {
			return run(ctx, tx, `SET LOCAL lock_timeout = '300ms'`, "LOCK TABLE "+strings.Join(names, ", "))
		})
		if !postgres.HasCode(err, postgres.LockNotAvailable) {
			break
		}
		err = run(ctx, tx, `SELECT pg_sleep(1)`)
	}
	return err
}

// relationsOf lists a table's views and real tables, in the order in which readers lock them.
func relationsOf(t catalog.Table) []string {
	if t.Layout == catalog.Compact {
		return append([]string{t.Access(), t.Hidden()}, storageOf(t)...)
	}
	return storageOf(t)
}

func present(ctx context.Context, q postgres.Querier, tables ...catalog.Table) ([]string, error) {
	var names []string
	for _, t := range tables {
		names = append(names, relationsOf(t)...)
	}
	rows, _ := q.Query(ctx, `SELECT name FROM unnest($1::text[]) name WHERE to_regclass(name) IS NOT NULL`, names)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

// Intact reports whether nobody has dropped a part of the table.
func Intact(ctx context.Context, q postgres.Querier, t catalog.Table) (bool, error) {
	names, err := present(ctx, q, t)
	return len(names) == len(relationsOf(t)), err
}

func drop(ctx context.Context, tx pgx.Tx, t catalog.Table, withFunctions bool) error {
	var statements []string
	if t.Layout == catalog.Compact {
		statements = append(statements, "DROP VIEW IF EXISTS "+t.Access()+", "+t.Hidden())
	}
	statements = append(statements, "DROP TABLE IF EXISTS "+strings.Join(storageOf(t), ", "))
	if withFunctions {
		statements = append(statements, "DROP FUNCTION IF EXISTS "+strings.Join(signatures(t), ", "))
	}
	return pgx.BeginFunc(ctx, tx, func(tx pgx.Tx) error { return run(ctx, tx, statements...) }) // so that Retire can go on after a refusal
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

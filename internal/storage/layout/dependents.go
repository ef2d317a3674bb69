package layout

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// dependentsSQL names what users have attached to some relations and functions. Our own are the
// views among the relations, the indexes and triggers with private names, and the NOT NULL constraints.
const dependentsSQL = `
	WITH ours AS (SELECT to_regclass(name)::oid AS oid FROM unnest(@relations::text[]) name)
	SELECT coalesce(pg_describe_object('pg_class'::regclass, r.ev_class, 0), pg_describe_object(d.classid, d.objid, 0))
	FROM pg_depend d
	LEFT JOIN pg_rewrite r ON d.classid = 'pg_rewrite'::regclass AND r.oid = d.objid AND r.rulename = '_RETURN'
	LEFT JOIN pg_class i ON d.classid = 'pg_class'::regclass AND i.oid = d.objid
	LEFT JOIN pg_trigger t ON d.classid = 'pg_trigger'::regclass AND t.oid = d.objid
	LEFT JOIN pg_constraint c ON d.classid = 'pg_constraint'::regclass AND c.oid = d.objid
	WHERE (d.refclassid = 'pg_class'::regclass AND d.refobjid IN (SELECT oid FROM ours)
		OR d.refclassid = 'pg_proc'::regclass AND d.refobjid IN (SELECT to_regprocedure(f) FROM unnest(@functions::text[]) f))
	AND d.deptype IN ('n', 'a') AND NOT EXISTS (SELECT FROM ours WHERE oid = r.ev_class)
	AND NOT starts_with(coalesce(i.relname, t.tgname, ''), @private) AND NOT starts_with(coalesce(t.tgname, ''), 'fgaindex_')
	AND c.contype IS DISTINCT FROM 'n'
	UNION
	SELECT 'row-level security on ' || oid::regclass FROM pg_class JOIN ours USING (oid) WHERE relrowsecurity
	UNION
	SELECT 'the replica identity of ' || oid::regclass FROM pg_class JOIN ours USING (oid) WHERE relkind = 'r' AND relreplident <> 'f'
	ORDER BY 1`

// RequireReplaceable fails, naming them, when the application has objects that would go with a table
// that changes shape. Unless replacePublished, it also fails if the change would halt a subscriber.
func RequireReplaceable(ctx context.Context, q postgres.Querier, old, next catalog.Table, replacePublished bool) error {
	var functions []string
	for _, f := range replacedFunctions(old, next) {
		functions = append(functions, f.Name)
	}
	rows, _ := q.Query(ctx, dependentsSQL, pgx.NamedArgs{"relations": replaced(old, next), "functions": functions, "private": fmt.Sprintf("_%d_", old.ID)})
	dependents, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	if len(dependents) > 0 {
		return fmt.Errorf("cannot change the layout or id types of %s, because these depend on it: %s; drop them and recreate them afterwards, or keep the old settings",
			old.Name("access"), strings.Join(dependents, ", "))
	}
	publications, err := publicationsOf(ctx, q, old.Schema)
	if err != nil || len(publications) == 0 || replacePublished {
		return err
	}
	return fmt.Errorf("cannot change the layout or id types of %s, because that replaces tables in publication %s, and a subscriber halts at a table that it lacks; "+
		"add --replace-published and then give the subscriber the same tables, or keep the old settings", old.Name("access"), strings.Join(publications, ", "))
}

// isPublished reports whether a publication has any of the tables.
func isPublished(ctx context.Context, q postgres.Querier, tables []string) (published bool, err error) {
	err = q.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_publication_tables p, unnest($1::text[]) name
		JOIN pg_class c ON c.oid = to_regclass(name) JOIN pg_namespace n ON n.oid = c.relnamespace
		WHERE (p.schemaname, p.tablename) = (n.nspname, c.relname))`, tables).Scan(&published)
	return published, err
}

// WarnSubscribers logs the publications that a new table is about to join.
func WarnSubscribers(ctx context.Context, q postgres.Querier, t catalog.Table, log *slog.Logger) error {
	publications, err := publicationsOf(ctx, q, t.Schema)
	if len(publications) > 0 {
		log.Warn("new tables join these publications; a subscriber halts until you create them there too and refresh its subscription",
			"publications", publications, "schema", t.Schema, "for", t.Name("access"))
	}
	return err
}

// publicationsOf names those that take every new table of the schema.
func publicationsOf(ctx context.Context, q postgres.Querier, schema string) ([]string, error) {
	// Postgres 14 has no pg_publication_namespace, so a publication of the schema is found by its dependency.
	rows, _ := q.Query(ctx, `SELECT quote_ident(pubname) FROM pg_publication WHERE puballtables
		UNION SELECT quote_ident((pg_identify_object_as_address(d.classid, d.objid, 0)).object_args[1]) FROM pg_depend d
		WHERE d.classid = to_regclass('pg_catalog.pg_publication_namespace') AND d.refclassid = 'pg_namespace'::regclass
			AND d.refobjid = (SELECT oid FROM pg_namespace WHERE nspname = $1)`, schema)
	names, err := pgx.CollectRows(rows, pgx.RowTo[string])
	slices.Sort(names)
	return names, err
}

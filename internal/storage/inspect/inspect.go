// Package inspect reads Postgres's own catalogs: what the server is, what the role may do, and how an
// application's table is made. It changes nothing.
package inspect

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// Server describes the server, the database and the role of a connection.
type Server struct {
	Version         int // the major one
	Replica         bool
	Encoding        string
	Role            string // quoted for SQL
	ConnectionLimit int    // the lowest of the server's, the database's and the role's
	ClockOffset     time.Duration
	Pooled          bool // the connection goes through a pooler
}

// DescribeServer asks the server about itself.
func DescribeServer(ctx context.Context, pool *pgxpool.Pool) (s Server, err error) {
	err = pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		var now time.Time
		var pid int64
		asked := time.Now()
		err := conn.QueryRow(ctx, `SELECT current_setting('server_version_num')::int / 10000, pg_is_in_recovery(),
			getdatabaseencoding()::text, quote_ident(current_user), least(current_setting('max_connections')::int,
				(SELECT nullif(datconnlimit, -1) FROM pg_database WHERE datname = current_database()),
				(SELECT nullif(rolconnlimit, -1) FROM pg_roles WHERE rolname = session_user)),
			clock_timestamp(), pg_backend_pid()`, pgx.QueryExecModeExec).
			Scan(&s.Version, &s.Replica, &s.Encoding, &s.Role, &s.ConnectionLimit, &now, &pid)
		s.ClockOffset = now.Sub(asked) - time.Since(asked)/2
		s.Pooled = pid != int64(conn.Conn().PgConn().PID())
		return err
	})
	return s, err
}

// SchemaRights says what the role may do with a schema.
type SchemaRights struct {
	Exists bool
	// MayCreate is about objects in the schema or, if there is none, about the schema itself.
	MayCreate bool
	// OtherOwner owns tables in the schema, and the role is no member of it. It is quoted for SQL.
	OtherOwner string
}

// RightsOn gives the role's rights on a schema, which need not exist.
func RightsOn(ctx context.Context, q postgres.Querier, schema postgres.Schema) (r SchemaRights, err error) {
	err = q.QueryRow(ctx, `SELECT n.oid IS NOT NULL,
			coalesce(has_schema_privilege(n.oid, 'CREATE') AND has_schema_privilege(n.oid, 'USAGE'), has_database_privilege(current_database(), 'CREATE')),
			coalesce((SELECT relowner::regrole::text FROM pg_class WHERE relnamespace = n.oid AND relname = '_definition' AND NOT pg_has_role(relowner, 'USAGE')), '')
		FROM (SELECT) one LEFT JOIN pg_namespace n ON n.nspname = $1`, string(schema)).Scan(&r.Exists, &r.MayCreate, &r.OtherOwner)
	return r, err
}

// Table is an application's table or view.
type Table struct {
	Name    string // with its schema, quoted for SQL
	IsView  bool   // or anything else that takes no index
	Columns map[string]Column
}

// Column is a column of a Table.
type Column struct {
	Type string // as SQL, and under any domains
	// LeadsIndexAfter has an entry for each B-tree that can find or order by the column: the empty
	// string if it comes first there, or else the one column that comes before it.
	LeadsIndexAfter []string
}

// ErrNoTable means that there is no table or view of that name.
var ErrNoTable = errors.New("no such table")

const describeTable = `
	SELECT format('%I.%I', n.nspname, c.relname), c.relkind NOT IN ('r', 'p'),
		(SELECT coalesce(json_object_agg(a.attname, json_build_object(
			'Type', (WITH RECURSIVE under (oid, base) AS (
					SELECT oid, typbasetype FROM pg_type WHERE oid = a.atttypid
					UNION ALL SELECT t.oid, t.typbasetype FROM under JOIN pg_type t ON t.oid = under.base)
				SELECT format_type(oid, NULL) FROM under WHERE base = 0),
			'LeadsIndexAfter', ARRAY(
				SELECT CASE WHEN i.indkey[0] = a.attnum THEN '' ELSE first.attname END
				FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid JOIN pg_am am ON am.oid = x.relam
				JOIN pg_attribute first ON first.attrelid = c.oid AND first.attnum = i.indkey[0]
				WHERE i.indrelid = c.oid AND i.indisvalid AND am.amname = 'btree'
					AND (i.indkey[0] = a.attnum OR i.indnkeyatts > 1 AND i.indkey[1] = a.attnum)))), '{}')
		FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped)
	FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
	WHERE c.relname = @table AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
		AND CASE WHEN @schema = '' THEN pg_table_is_visible(c.oid) ELSE n.nspname = @schema END`

// DescribeTable needs no right on the table. With an empty schema, it looks along the search path.
func DescribeTable(ctx context.Context, q postgres.Querier, schema, table string) (Table, error) {
	rows, _ := q.Query(ctx, describeTable, pgx.NamedArgs{"schema": schema, "table": table})
	t, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[Table])
	if errors.Is(err, pgx.ErrNoRows) {
		return t, ErrNoTable
	}
	return t, err
}

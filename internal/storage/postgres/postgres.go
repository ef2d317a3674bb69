// Package postgres keeps an index's own state: the tuple mirror, the cursor, the outbox and the lease.
// It touches nothing outside the index's schema, and holds no lock or setting beyond a transaction.
package postgres

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Querier is a pool, a connection or a transaction.
type Querier interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

// Connect opens a pool and checks that it works.
func Connect(ctx context.Context, url, program string, size int) (*pgxpool.Pool, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil { // pgx's own message quotes the URL, and cannot always find the password in it
		return nil, errors.New("--database-url is neither a URL such as postgres://user:password@host/database nor a list of key=value")
	}
	config.MaxConns = int32(size)
	config.PingTimeout = 3 * time.Second
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = 5 * time.Second
	}
	if config.ConnConfig.RuntimeParams["application_name"] == "" {
		config.ConnConfig.RuntimeParams["application_name"] = "fgaindex-" + program
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	if err := pool.Ping(ctx); err != nil {
		pool.Close()
		if refusal, ok := errors.AsType[*pgconn.PgError](err); ok { // without the other attempts that pgx lists
			return nil, fmt.Errorf("the connection was refused by Postgres; check --database-url: %s", refusal.Message)
		}
		return nil, fmt.Errorf("cannot reach Postgres; check --database-url: %s", strings.Join(strings.Fields(err.Error()), " "))
	}
	return pool, nil
}

// Role is the quoted name of the role that a pool signs in as.
func Role(pool *pgxpool.Pool) string { return pgx.Identifier{pool.Config().ConnConfig.User}.Sanitize() }

// Schema is the name of the schema that holds one store's index.
type Schema string

// SQL puts the quoted name in place of each {schema}.
func (s Schema) SQL(sql string) string {
	return strings.ReplaceAll(sql, "{schema}", pgx.Identifier{string(s)}.Sanitize())
}

// ErrNoIndex means that the schema has not been migrated.
var ErrNoIndex = errors.New("holds no index")

func (s Schema) explain(err error) error {
	if HasCode(err, undefinedTable) {
		return fmt.Errorf("schema %q %w; check --schema, or start `indexer run` or `indexer migrate`", string(s), ErrNoIndex)
	}
	if HasCode(err, duplicateStatement) || HasCode(err, unknownStatement) {
		return fmt.Errorf("a pooler such as PgBouncer lost a prepared statement; add default_query_exec_mode=cache_describe to --database-url: %w", err)
	}
	return err
}

// The SQLSTATE codes that callers tell apart.
const (
	undefinedTable        = "42P01"
	insufficientPrivilege = "42501"
	duplicateStatement    = "42P05"
	unknownStatement      = "26000"
	DependentObjects      = "2BP01"
	LockNotAvailable      = "55P03"
)

// HasCode reports whether Postgres raised err with this SQLSTATE.
func HasCode(err error, code string) bool {
	var raised *pgconn.PgError
	return errors.As(err, &raised) && raised.Code == code
}

// mustJSON encodes plain data, which cannot fail.
func mustJSON[T any](v T) string {
	out, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return string(out)
}

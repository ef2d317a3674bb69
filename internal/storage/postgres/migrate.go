package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/fgaindex/fgaindex/migrations"
)

// ErrLocked means that a change of the schema has given way to a long transaction, such as pg_dump's, and can be tried again.
var ErrLocked = errors.New("another transaction, such as a dump, holds a lock on the index's tables")

// briefLockWait bounds the wait for a table, during which its readers and the leader wait too.
const briefLockWait = `SET LOCAL lock_timeout = '300ms';`

// shareNewTables opens the tables that this transaction has made to the roles that read the earlier ones.
const shareNewTables = `SELECT _share(oid) FROM pg_class
	WHERE relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = '_definition'::regclass) AND relkind = 'r' AND xmin = pg_current_xact_id()::xid;`

// Migrate creates the schema or brings it up to date, in one transaction. Any number of indexers may try at once.
// It is written here because migration libraries hold a session's lock, which a transaction pooler cannot keep.
func (s Schema) Migrate(ctx context.Context, pool *pgxpool.Pool) error {
	err := transact(ctx, pool, beginWrite, "", func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtext('fgaindex'), hashtext($1))`, string(s)); err != nil {
			return err
		}
		due, err := s.dueMigrations(ctx, tx)
		if err != nil || len(due) == 0 {
			return err
		}
		// CREATE SCHEMA IF NOT EXISTS needs a right on the database even when the schema exists.
		var exists bool
		if err := tx.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = $1)`, string(s)).Scan(&exists); err != nil {
			return err
		}
		script := briefLockWait + s.SQL(`SET LOCAL search_path = {schema}, pg_temp; CREATE TABLE IF NOT EXISTS {schema}._migrations (name text PRIMARY KEY);`)
		if !exists {
			script = s.SQL(`CREATE SCHEMA {schema};`) + script
		}
		for _, name := range due {
			sql, err := migrations.Files.ReadFile(name)
			if err != nil {
				return err
			}
			script += string(sql) + "\nINSERT INTO _migrations VALUES ('" + name + "');\n"
		}
		_, err = tx.Exec(ctx, script+shareNewTables)
		return err
	})
	if HasCode(err, LockNotAvailable) || HasCode(err, deadlockDetected) {
		return ErrLocked
	}
	if HasCode(err, InsufficientPrivilege) {
		return fmt.Errorf("cannot create the index; have an administrator run CREATE SCHEMA %s AUTHORIZATION %s: %w", s.SQL("{schema}"), Role(pool), err)
	}
	if err != nil {
		return fmt.Errorf("cannot migrate schema %q: %w", string(s), s.explain(err))
	}
	return nil
}

// RequireMigrated fails unless the schema is exactly at this version's format.
func (s Schema) RequireMigrated(ctx context.Context, q Querier) error {
	due, err := s.dueMigrations(ctx, q)
	if err == nil && len(due) > 0 {
		return fmt.Errorf("schema %q is not up to date; run `indexer migrate`", string(s))
	}
	return err
}

func (s Schema) dueMigrations(ctx context.Context, q Querier) ([]string, error) {
	names, err := fs.Glob(migrations.Files, "*.sql")
	if err != nil {
		return nil, err
	}
	var started bool
	err = q.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname = $1 AND tablename = '_migrations')`, string(s)).Scan(&started)
	if err != nil || !started {
		return names, err
	}
	var done int
	if err := q.QueryRow(ctx, s.SQL(`SELECT count(*) FROM {schema}._migrations`)).Scan(&done); err != nil {
		return nil, err
	}
	if done > len(names) {
		return nil, errors.New("a newer release of fgaindex has migrated the schema; upgrade this one")
	}
	return names[done:], nil
}

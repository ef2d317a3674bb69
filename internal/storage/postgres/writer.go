package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Writer makes the only transactions that may change an index.
type Writer struct {
	Schema Schema
	Pool   *pgxpool.Pool
	Epoch  int64
}

// Write runs fn in a transaction that fails unless the lease is still of the writer's epoch.
func (w Writer) Write(ctx context.Context, fn func(pgx.Tx) error) error {
	// Every statement here finds its rows by key. Plans are cached, and must stay right when a table has since grown.
	begin := fmt.Sprintf(`BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off;
		SET LOCAL enable_mergejoin = off; SET LOCAL jit = off; %s; SELECT %s._fence(%d)`, noTimeouts, w.Schema.SQL("{schema}"), w.Epoch)
	return pgx.BeginTxFunc(ctx, w.Pool, pgx.TxOptions{BeginQuery: begin}, fn)
}

// noTimeouts lifts the limits that the application's database may set, which a build would exceed.
const noTimeouts = `SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0`

// TerminatePrevious ends the transaction that a frozen or cut-off writer has left open, which would otherwise block this one.
func (w Writer) TerminatePrevious(ctx context.Context) error {
	_, err := w.Pool.Exec(ctx, w.Schema.SQL(`
		SELECT pg_terminate_backend(pid) FROM pg_locks
		WHERE locktype = 'advisory' AND granted AND classid = $1::text::regclass::oid AND objid = 0 AND objsubid = 2
		AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
		AND EXISTS (SELECT FROM {schema}._lease WHERE epoch = $2)`), w.Schema.SQL("{schema}._lease"), w.Epoch)
	if HasCode(err, insufficientPrivilege) {
		return fmt.Errorf("cannot end the last leader's transaction; give all indexers one Postgres role: %w", err)
	}
	return err
}

// Snapshot runs fn on one unchanging, read-only view of the database.
func Snapshot(ctx context.Context, pool *pgxpool.Pool, fn func(pgx.Tx) error) error {
	return pgx.BeginTxFunc(ctx, pool, pgx.TxOptions{BeginQuery: `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL jit = off; ` + noTimeouts}, fn)
}

// InitialWriter gives a writer for a schema that no indexer has ever led. It stops working when one does.
func (s Schema) InitialWriter(ctx context.Context, pool *pgxpool.Pool) (Writer, bool, error) {
	var neverLed bool
	err := pool.QueryRow(ctx, s.SQL(`SELECT epoch = 0 FROM {schema}._lease`)).Scan(&neverLed)
	return Writer{Schema: s, Pool: pool}, neverLed, err
}

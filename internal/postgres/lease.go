package postgres

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Candidate is an indexer that wants to write a schema.
type Candidate struct {
	Schema Schema
	Name   string        // unique to the process
	Term   time.Duration // of the lease
	Share  bool          // leave each store to the indexer that a hash picks, while that one lives
}

// Lease is the right to write a schema.
type Lease struct {
	Epoch     int64 // 0 when another indexer has it
	Preferred bool  // no live indexer has a better claim
}

// Contend renews the lease of the given epoch or, for 0, tries to take it. It is a single
// statement, so that a process frozen half-way holds no lock.
func (c Candidate) Contend(ctx context.Context, pool *pgxpool.Pool, epoch int64, activity string) (Lease, error) {
	var lease Lease
	err := pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		return conn.QueryRow(ctx, c.Schema.SQL(`
			WITH present AS (
				INSERT INTO {schema}._indexers VALUES ($1, now() + $2::interval)
				ON CONFLICT (name) DO UPDATE SET expires_at = excluded.expires_at
			), gone AS (
				DELETE FROM {schema}._indexers WHERE name IN (
					SELECT name FROM {schema}._indexers WHERE expires_at < now() AND name <> $1 FOR UPDATE SKIP LOCKED)
			), me AS (
				SELECT NOT $3 OR NOT EXISTS (
					SELECT FROM {schema}._indexers WHERE expires_at > now() AND md5(name || $4) < md5($1 || $4)) AS preferred
			)
			UPDATE {schema}._lease SET holder = $1, epoch = epoch + ($5::bigint = 0)::integer, expires_at = now() + $2::interval,
				activity = $6, backend = CASE WHEN pg_backend_pid() = $7::bigint THEN pg_backend_pid() END
			FROM me
			WHERE CASE WHEN $5 <> 0 THEN epoch = $5
				ELSE holder = $1 OR expires_at < now() - CASE WHEN preferred THEN '0' ELSE $2::interval / 3 END
					OR backend IS NOT NULL AND NOT EXISTS (SELECT FROM pg_stat_get_activity(backend)) END
			RETURNING epoch, preferred`),
			c.Name, c.Term, c.Share, string(c.Schema), epoch, activity, int64(conn.Conn().PgConn().PID())).Scan(&lease.Epoch, &lease.Preferred)
	})
	if errors.Is(err, pgx.ErrNoRows) {
		return Lease{}, nil
	}
	return lease, c.Schema.explain(err)
}

// Release ends the lease, if it is the candidate's. One that is leaving also withdraws its claim.
func (c Candidate) Release(ctx context.Context, q Querier, leaving bool) error {
	_, err := q.Exec(ctx, c.Schema.SQL(`
		WITH gone AS (DELETE FROM {schema}._indexers WHERE name = $1 AND $2)
		UPDATE {schema}._lease SET holder = '', epoch = epoch + 1, expires_at = now(), backend = NULL WHERE holder = $1`), c.Name, leaving)
	return err
}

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

// Evict ends the transaction that a frozen or cut-off writer has left open, which would otherwise block this one.
func (w Writer) Evict(ctx context.Context) error {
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

// Unled gives a writer for a schema that no indexer has ever led. It stops working when one does.
func (s Schema) Unled(ctx context.Context, pool *pgxpool.Pool) (Writer, bool, error) {
	var unled bool
	err := pool.QueryRow(ctx, s.SQL(`SELECT epoch = 0 FROM {schema}._lease`)).Scan(&unled)
	return Writer{Schema: s, Pool: pool}, unled, err
}

// LeasePool gives a small pool of its own for leases, so that no build can starve them. Its
// connections are never recycled, since a lease ends with the connection that last renewed it.
func LeasePool(ctx context.Context, like *pgxpool.Pool) (*pgxpool.Pool, error) {
	const forever = 100 * 365 * 24 * time.Hour
	config := like.Config()
	config.MaxConns, config.MinConns, config.MaxConnLifetime, config.MaxConnIdleTime = LeaseConnections, 0, forever, forever
	return pgxpool.NewWithConfig(ctx, config)
}

// LeaseConnections is the size of LeasePool.
const LeaseConnections = 2

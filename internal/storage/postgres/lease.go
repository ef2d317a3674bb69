package postgres

import (
	"context"
	"time"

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
	Epoch        int64 // 0 when another indexer has it
	Preferred    bool  // no live indexer has a better claim
	HolderCutOff bool  // its holder cannot reach OpenFGA
}

// ActivityCutOff is the activity of a leader that cannot reach OpenFGA. An indexer that can may seize its lease.
const ActivityCutOff = "cut off from OpenFGA"

// TryLease renews the lease of the given epoch or, for 0, tries to take it. It is a single
// statement, so that a process frozen half-way holds no lock.
func (c Candidate) TryLease(ctx context.Context, pool *pgxpool.Pool, epoch int64, activity string, seize bool) (Lease, error) {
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
			), taken AS (
				UPDATE {schema}._lease SET holder = $1, epoch = epoch + ($5::bigint = 0)::integer, expires_at = now() + $2::interval,
					activity = $6, backend = CASE WHEN pg_backend_pid() = $7::bigint THEN pg_backend_pid() END
				FROM me
				WHERE CASE WHEN $5 <> 0 THEN epoch = $5
					ELSE holder = $1 OR expires_at < now() - CASE WHEN preferred THEN '0' ELSE $2::interval / 3 END
						OR backend IS NOT NULL AND NOT EXISTS (SELECT FROM pg_stat_get_activity(backend))
						OR $8 AND activity = $9 END
				RETURNING epoch, preferred
			)
			SELECT coalesce(t.epoch, 0), coalesce(t.preferred, false), l.activity = $9 FROM {schema}._lease l LEFT JOIN taken t ON true`),
			c.Name, c.Term, c.Share, string(c.Schema), epoch, activity, int64(conn.Conn().PgConn().PID()), seize, ActivityCutOff).
			Scan(&lease.Epoch, &lease.Preferred, &lease.HolderCutOff)
	})
	return lease, c.Schema.explain(err)
}

// Release ends the lease, if it is the candidate's. One that is leaving also withdraws its claim.
func (c Candidate) Release(ctx context.Context, q Querier, leaving bool) error {
	_, err := q.Exec(ctx, c.Schema.SQL(`
		WITH gone AS (DELETE FROM {schema}._indexers WHERE name = $1 AND $2)
		UPDATE {schema}._lease SET holder = '', epoch = epoch + 1, expires_at = now(), backend = NULL WHERE holder = $1`), c.Name, leaving)
	return err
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

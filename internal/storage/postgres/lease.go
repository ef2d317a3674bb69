package postgres

import (
	"context"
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
	Epoch        int64 // 0 when another indexer has it
	Preferred    bool  // no live indexer has a better claim
	HolderCutOff bool  // its holder cannot reach OpenFGA
}

// ActivityCutOff is the activity of a leader that cannot reach OpenFGA. An indexer that can may seize its lease.
const ActivityCutOff = "cut off from OpenFGA"

// tryLease announces the candidate, and renews or takes the lease. The lease is free once it has expired, or its holder's
// connection has gone. A candidate that is not the preferred one waits a third of a term longer, so that the preferred one wins.
// A new epoch comes from the clock: after a failover that lost a change of leader, a counter would give the same one again.
const tryLease = `
	WITH present AS (
		INSERT INTO {schema}._candidates VALUES (@name, now() + @term::interval)
		ON CONFLICT (name) DO UPDATE SET expires_at = excluded.expires_at
	), gone AS (
		DELETE FROM {schema}._candidates WHERE name IN (
			SELECT name FROM {schema}._candidates WHERE expires_at < now() AND name <> @name FOR UPDATE SKIP LOCKED)
	), me AS (
		SELECT NOT @share OR NOT EXISTS (
			SELECT FROM {schema}._candidates WHERE expires_at > now() AND md5(name || @schema) < md5(@name || @schema)) AS preferred
	), taken AS (
		UPDATE {schema}._lease SET holder = @name, expires_at = now() + @term::interval, activity = @activity,
			epoch = CASE WHEN @epoch::bigint = 0 THEN {schema}._after(epoch) ELSE epoch END,
			backend = CASE WHEN pg_backend_pid() = @pid::bigint THEN pg_backend_pid() END
		FROM me
		WHERE CASE WHEN @epoch::bigint <> 0 THEN epoch = @epoch
			ELSE holder = @name OR expires_at < now() - CASE WHEN preferred THEN '0' ELSE @term::interval / 3 END
				OR backend IS NOT NULL AND NOT EXISTS (SELECT FROM pg_stat_get_activity(backend))
				OR @seize AND activity = @cut_off END
		RETURNING epoch, preferred
	)
	SELECT coalesce(t.epoch, 0), coalesce(t.preferred, false), l.activity = @cut_off FROM {schema}._lease l LEFT JOIN taken t ON true`

// TryLease renews the lease of the given epoch or, for 0, tries to take it. With seize, it also takes it from a holder that is cut off.
func (c Candidate) TryLease(ctx context.Context, pool *pgxpool.Pool, epoch int64, activity string, seize bool) (Lease, error) {
	var lease Lease
	err := pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		args := pgx.NamedArgs{
			"name": c.Name, "term": c.Term, "share": c.Share, "schema": string(c.Schema), "epoch": epoch,
			"activity": activity, "pid": int64(conn.Conn().PgConn().PID()), "seize": seize, "cut_off": ActivityCutOff,
		}
		return writeAtOnce(ctx, conn, func(b *pgx.Batch) {
			b.Queue(c.Schema.SQL(tryLease), args).
				QueryRow(func(row pgx.Row) error { return row.Scan(&lease.Epoch, &lease.Preferred, &lease.HolderCutOff) })
		})
	})
	return lease, c.Schema.explain(err)
}

// Release ends the lease, if it is the candidate's. One that is leaving also withdraws its claim.
func (c Candidate) Release(ctx context.Context, pool *pgxpool.Pool, leaving bool) error {
	return c.Schema.exec(ctx, pool, `
		WITH gone AS (DELETE FROM {schema}._candidates WHERE name = @name AND @leaving)
		UPDATE {schema}._lease SET holder = '', epoch = epoch + 1, expires_at = now(), backend = NULL WHERE holder = @name`,
		pgx.NamedArgs{"name": c.Name, "leaving": leaving})
}

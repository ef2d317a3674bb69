package postgres

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/fgaindex/fgaindex/internal/pause"
)

const (
	giveWayEvery  = 50 * time.Millisecond
	queryCanceled = "57014"
)

// ErrGaveWay ends a statement whose lock somebody was waiting for.
var ErrGaveWay = errors.New("it gave way to a change of the table")

// GivingWay runs long statements on tx, and cancels them as soon as another session waits to lock a table that they
// read, as autovacuum does. Otherwise an ALTER TABLE would wait for their end, and every write would queue behind it.
func GivingWay(ctx context.Context, pool *pgxpool.Pool, tx pgx.Tx, run func() error) error {
	var pid int32
	if err := tx.QueryRow(ctx, `SELECT pg_backend_pid()`).Scan(&pid); err != nil {
		return err
	}
	watching, stop := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		for pause.For(watching, giveWayEvery) {
			cancelIfBlocking(watching, pool, pid)
		}
	})
	err := run()
	stop()
	watcher.Wait()
	if HasCode(err, queryCanceled) && ctx.Err() == nil {
		return ErrGaveWay
	}
	return err
}

// cancelIfBlocking finishes a statement that it has sent even if ctx ends: behind a pooler, a late cancel could hit another client.
func cancelIfBlocking(ctx context.Context, pool *pgxpool.Pool, pid int32) {
	conn, err := pool.Acquire(ctx)
	if err != nil {
		return
	}
	defer conn.Release()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), probeTimeout)
	defer cancel()
	_ = writeAtOnce(ctx, conn, func(b *pgx.Batch) { // the next turn tries again
		b.Queue(asLoginRole)
		b.Queue(`SELECT pg_cancel_backend($1) WHERE EXISTS (
			SELECT FROM pg_locks WHERE CASE WHEN locktype = 'relation' AND NOT granted THEN $1 = ANY (pg_blocking_pids(pid)) END)`, pid)
	})
}

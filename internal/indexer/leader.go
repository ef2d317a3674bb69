package indexer

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// healthyRun is how long a pipeline must have run for the pause before the next to start small again.
const healthyRun = 10 * time.Second

// lead runs pipelines, one after another, for as long as they make progress and the lease can be renewed.
func (s *store) lead(ctx context.Context, epoch int64, since time.Time) error {
	s.log.Info("leading", "indexer", s.name)
	s.locked(func() { s.state.leading = true })
	defer s.locked(func() { s.state.leading, s.state.activity = false, "" })
	ctx, stop := context.WithCancelCause(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer stop(nil)
	background.Go(func() { stop(s.renew(ctx, epoch, since)) })
	background.Go(func() { s.reconcileOnSchedule(ctx) })

	writer := postgres.Writer{Schema: s.schema, Pool: s.pool, Epoch: epoch, History: &s.history}
	var failingSince time.Time
	for pace := openfga.Backoff(); ; {
		began := time.Now()
		err := s.runPipeline(ctx, writer)
		var again restart
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case errors.As(err, new(refusal)):
			return err
		case errors.As(err, &again):
			s.log.Info("loading the index again", "reason", string(again))
		default:
			s.log.Error("indexing stopped, and will resume from the last commit", "error", err)
			s.pools.ReconnectAfter(err)
			if !s.lastProgress().Before(failingSince) {
				failingSince = time.Now()
			}
			if time.Since(failingSince) > stallLimit(s.settings.Lease)/2 {
				return fmt.Errorf("%w: %w", errNoProgress, err)
			}
		}
		if time.Since(began) > healthyRun {
			pace.Reset()
		}
		sleep(ctx, pace.NextBackOff())
	}
}

package indexer

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

var (
	errLeaseLost = errors.New("the lease was lost")
	errHandOver  = errors.New("another indexer takes this store, to share the work")
)

func (s *store) candidate() postgres.Candidate {
	return postgres.Candidate{Schema: s.schema, Name: s.name, Term: s.settings.Lease, Share: s.multiStore()}
}

// runElection stands by, and leads whenever it can, until ctx ends or the store is refused.
func (s *store) runElection(ctx context.Context) error {
	defer s.release(ctx, true)
	for announced := false; ; {
		asked := time.Now()
		lease, err := s.claim(ctx)
		switch {
		case errors.Is(err, postgres.ErrNoIndex):
			return err
		case ignoreStop(ctx, err) != nil:
			s.log.Warn("cannot ask Postgres for the lease", "error", err)
		case lease.Epoch != 0:
			err := s.lead(ctx, lease.Epoch, asked)
			if errors.As(err, new(refusal)) || ctx.Err() != nil {
				return err
			}
			s.log.Warn("no longer leading", "reason", err)
			s.release(ctx, false)
			announced = false
		case !announced && err == nil:
			s.log.Info("standing by")
			announced = true
		}
		pause := s.settings.Lease / 18
		if s.multiStore() {
			pause = s.settings.Lease / 4
		}
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

// claim tries to take the lease, but only with a way to OpenFGA, and also from a leader that has none.
func (s *store) claim(ctx context.Context) (postgres.Lease, error) {
	reaches := func() bool {
		_, err := s.source.Ping(ctx)
		return err == nil || openfga.IsStoreGone(err)
	}
	if s.openfga.CutOffFor() > 0 && !reaches() {
		return postgres.Lease{}, nil
	}
	lease, err := s.tryLease(ctx, 0, false)
	if err == nil && lease.Epoch == 0 && lease.HolderCutOff && reaches() {
		return s.tryLease(ctx, 0, true)
	}
	return lease, err
}

func (s *store) tryLease(ctx context.Context, epoch int64, seize bool) (postgres.Lease, error) {
	ctx, cancel := context.WithTimeout(ctx, max(time.Second, s.settings.Lease/3))
	defer cancel()
	var activity string
	s.locked(func() { activity = s.state.activity })
	if s.openfga.CutOffFor() > s.settings.Lease/2 {
		activity = postgres.ActivityCutOff
	}
	return s.candidate().TryLease(ctx, s.leases, epoch, activity, seize)
}

// release lets a standby start at once. If it fails, the lease runs out by itself.
func (s *store) release(ctx context.Context, leaving bool) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if err := s.candidate().Release(ctx, s.leases, leaving); err != nil {
		s.log.Debug("cannot release the lease", "error", err)
	}
}

// lead runs pipelines for as long as the lease can be renewed.
func (s *store) lead(ctx context.Context, epoch int64, since time.Time) error {
	s.log.Info("leading", "indexer", s.name)
	s.locked(func() { s.state.leading = true })
	defer s.locked(func() { s.state.leading, s.state.activity = false, "" })
	ctx, stop := context.WithCancelCause(ctx)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	defer stop(nil)
	helpers.Go(func() { stop(s.renew(ctx, epoch, since)) })
	helpers.Go(func() { s.reconcileOnSchedule(ctx) })

	for pace := openfga.Backoff(); ; {
		began := time.Now()
		err := s.runPipeline(ctx, postgres.Writer{Schema: s.schema, Pool: s.pool, Epoch: epoch})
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
		}
		if time.Since(began) > 10*time.Second {
			pace.Reset()
		}
		sleep(ctx, pace.NextBackOff())
	}
}

// renew keeps the lease, and returns when it is gone or should go. Postgres fences the writes;
// giving up here only ends the waiting on a connection that will never answer.
func (s *store) renew(ctx context.Context, epoch int64, renewed time.Time) error {
	for sleep(ctx, s.settings.Lease/4) {
		asked := time.Now()
		lease, err := s.tryLease(ctx, epoch, false)
		var busy bool
		s.locked(func() { busy = s.state.activity != "" })
		switch {
		case err != nil && time.Since(renewed) < s.settings.Lease:
		case err != nil || lease.Epoch == 0:
			return errors.Join(errLeaseLost, err)
		case !lease.Preferred && !busy:
			return errHandOver
		default:
			renewed = asked
		}
	}
	return ctx.Err()
}

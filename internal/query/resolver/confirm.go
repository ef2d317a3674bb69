package resolver

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Check asks OpenFGA about the keys that it has not been asked about. Allowed then has the answers.
// A key that cannot be decided is denied, and makes the answer incomplete.
func (a *Attempt) Check(ctx context.Context, keys []tuple.Key) error {
	keys = slices.DeleteFunc(slices.Clone(keys), func(k tuple.Key) bool {
		_, asked := a.verdicts[k]
		typ, id, _ := strings.Cut(k.Object, ":")
		return asked || !ValidObject(typ, id) // one such id from the application's table would fail its whole batch
	})
	if len(keys) == 0 {
		return nil
	}
	undecided, err := a.undecided(ctx, keys)
	if err != nil {
		return err
	}
	var checks []openfga.CheckRequest
	options := a.OptionsWithClock()
	for _, key := range keys {
		a.verdicts[key] = false
		if undecided[key] == nil {
			checks = append(checks, openfga.CheckRequest{Key: key, Context: options.Context, Tuples: openfga.TupleKeys{Keys: options.Tuples}})
		}
		for _, link := range undecided[key] {
			if err := a.leaveOut(link.Condition.Missing); err != nil {
				return err
			}
		}
	}
	verdicts, err := a.Store.batchCheck(ctx, options.ModelID, checks)
	if err != nil {
		return err
	}
	for i, verdict := range verdicts {
		a.verdicts[checks[i].Key] = verdict.Allowed
		if verdict.Error == nil {
			continue
		}
		if err := a.leaveOut(openfga.MissingParameters(verdict.Error.Message)); err != nil {
			return err
		}
	}
	return nil
}

// leaveOut deals with a key that cannot be decided. On OpenFGA's own routes, it is for OpenFGA to give the error.
func (a *Attempt) leaveOut(missing []string) error {
	if a.openFGARoute && a.Reason == "" {
		return fallBack(Condition)
	}
	a.markIncomplete(missing)
	return nil
}

// Allowed reports whether Check found that a key holds.
func (a *Attempt) Allowed(key tuple.Key) bool { return a.verdicts[key] }

// TupleExists reports whether OpenFGA holds exactly this tuple now.
func (a *Attempt) TupleExists(ctx context.Context, t tuple.Tuple) (bool, error) {
	found, err := limited(ctx, a.Store.all.limiter, func(ctx context.Context) (tuple.Change, error) { return a.Store.fga.Lookup(ctx, t.Key) })
	return found == tuple.Change{Tuple: t}, err
}

// parallelChecks is how many calls of BatchCheck one request makes at once.
const parallelChecks = 4

// batchCheck asks OpenFGA about any number of checks.
func (s *Store) batchCheck(ctx context.Context, modelID string, checks []openfga.CheckRequest) ([]openfga.Verdict, error) {
	batches := s.fga.Batches(checks)
	verdicts := make([][]openfga.Verdict, len(batches))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelChecks)
	for i, batch := range batches {
		group.Go(func() (err error) {
			verdicts[i], err = limited(ctx, s.all.limiter, func(ctx context.Context) ([]openfga.Verdict, error) {
				return s.fga.BatchCheck(ctx, modelID, batch)
			})
			return err
		})
	}
	err := group.Wait()
	return slices.Concat(verdicts...), err
}

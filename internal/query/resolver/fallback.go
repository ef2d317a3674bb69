package resolver

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// list is one of OpenFGA's lists. Its items may be shared between requests.
type list struct {
	items []string
	late  bool // it took until the deadline at which OpenFGA stops without a word
}

// list makes a call, or joins an identical one that began less than max-staleness ago.
// A question that must reflect every write joins none.
func (a *Attempt) list(ctx context.Context, what string, call func(context.Context, openfga.Options) ([]string, error)) (list, error) {
	all, options := a.Store.all, a.OptionsWithClock()
	timed := func(ctx context.Context) (list, error) {
		start := time.Now()
		items, err := call(ctx, options)
		return list{items, time.Since(start) >= all.settings.ListDeadline}, err
	}
	if a.HigherConsistency || all.settings.MaxStaleness == 0 {
		return limited(ctx, all.limiter, timed)
	}
	period := time.Now().Truncate(all.settings.MaxStaleness).UnixNano()
	return shared(ctx, all.limiter, fmt.Sprintf("%s %d %q %q %q", a.Store.ID, period, a.Options, a.User, what), timed)
}

// reachesCap reports whether a list is as long as OpenFGA lets one grow.
func (s *Stores) reachesCap(items []string) bool {
	return s.settings.ListCap > 0 && len(items) >= s.settings.ListCap
}

// stream gives the ids that OpenFGA lists, and whether that list is known to be cut short.
func (a *Attempt) stream(ctx context.Context, relation string) (ids []string, cut bool, err error) {
	fga, what := a.Store.fga, fmt.Sprintf("%q %q", a.ObjectType, relation)
	found, err := a.list(ctx, "stream "+what, func(ctx context.Context, p openfga.Options) ([]string, error) {
		return fga.StreamObjects(ctx, p, a.User, relation, a.ObjectType)
	})
	failure, failed := errors.AsType[*openfga.Error](err)
	switch {
	case openfga.IsConditionFailure(err) && !a.openFGARoute:
		a.markIncomplete(failure.Message)
		found.late, err = true, nil
	case failed && failure.Code == openfga.StreamFailure: // only the plain route tells whose fault it is
		found, err = a.list(ctx, "list "+what, func(ctx context.Context, p openfga.Options) ([]string, error) {
			return fga.ListObjects(ctx, p, a.User, relation, a.ObjectType)
		})
		if found.late = found.late || a.Store.all.reachesCap(found.items); openfga.IsBadRequest(err) {
			err = &StreamRefusal{error: err, Streamed: failure}
		}
	}
	for _, object := range found.items {
		ids = append(ids, strings.TrimPrefix(object, a.ObjectType+":"))
	}
	return ids, found.late, err
}

// StreamRefusal is ListObjects' refusal of a question, together with StreamedListObjects' refusal of the same.
type StreamRefusal struct {
	error
	Streamed *openfga.Error
}

func (r *StreamRefusal) Unwrap() error { return r.error }

// parallelChecks is how many calls of BatchCheck one request makes at once.
const parallelChecks = 4

// Check asks OpenFGA about the keys that it has not been asked about. Allowed then has the answers.
// A key that OpenFGA cannot decide is denied, and makes the answer incomplete.
func (a *Attempt) Check(ctx context.Context, keys []tuple.Key) error {
	keys = slices.DeleteFunc(slices.Clone(keys), func(k tuple.Key) bool {
		_, asked := a.verdicts[k]
		typ, id, _ := strings.Cut(k.Object, ":")
		return asked || !ValidObject(typ, id) // one such id from the application's table would fail its whole batch
	})
	if len(keys) == 0 {
		return nil
	}
	options := a.OptionsWithClock()
	checks := make([]openfga.CheckRequest, len(keys))
	for i, key := range keys {
		checks[i] = openfga.CheckRequest{Key: key, Context: options.Context, Tuples: openfga.TupleKeys{Keys: options.Tuples}}
	}
	verdicts, err := a.Store.batchCheck(ctx, options.ModelID, checks)
	if err != nil {
		return err
	}
	for i, verdict := range verdicts {
		a.verdicts[keys[i]] = verdict.Allowed
		if verdict.Error != nil {
			if a.openFGARoute && a.Reason == "" {
				return fallBack(Condition)
			}
			a.markIncomplete(verdict.Error.Message)
		}
	}
	return nil
}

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

// Allowed reports whether Check found that a key holds.
func (a *Attempt) Allowed(key tuple.Key) bool { return a.verdicts[key] }

// TupleExists reports whether OpenFGA holds exactly this tuple now.
func (a *Attempt) TupleExists(ctx context.Context, t tuple.Tuple) (bool, error) {
	found, err := limited(ctx, a.Store.all.limiter, func(ctx context.Context) (tuple.Change, error) { return a.Store.fga.Lookup(ctx, t.Key) })
	return found == tuple.Change{Tuple: t}, err
}

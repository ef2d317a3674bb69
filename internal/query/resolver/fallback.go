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
func (in *Inquiry) list(ctx context.Context, what string, call func(context.Context, openfga.Premises) ([]string, error)) (list, error) {
	all, premises := in.Store.all, in.Clocked()
	timed := func(ctx context.Context) (list, error) {
		start := time.Now()
		items, err := call(ctx, premises)
		return list{items, time.Since(start) >= all.settings.ListDeadline}, err
	}
	if in.Higher || all.settings.MaxStaleness == 0 {
		return through(ctx, all.gate, timed)
	}
	period := time.Now().Truncate(all.settings.MaxStaleness).UnixNano()
	return shared(ctx, all.gate, fmt.Sprintf("%s %d %q %q %q", in.Store.ID, period, in.Premises, in.User, what), timed)
}

// stream gives the ids that OpenFGA lists, and whether that list is known to be cut short.
func (in *Inquiry) stream(ctx context.Context, relation string) (ids []string, cut bool, err error) {
	fga, what := in.Store.fga, fmt.Sprintf("%q %q", in.ObjectType, relation)
	found, err := in.list(ctx, "stream "+what, func(ctx context.Context, p openfga.Premises) ([]string, error) {
		return fga.StreamObjects(ctx, p, in.User, relation, in.ObjectType)
	})
	failure, failed := errors.AsType[*openfga.Error](err)
	switch {
	case openfga.IsConditionFailure(err) && !in.standIn:
		in.lacks(failure.Message)
		found.late, err = true, nil
	case failed && failure.Code == openfga.StreamFailure: // only the plain route tells whose fault it is
		found, err = in.list(ctx, "list "+what, func(ctx context.Context, p openfga.Premises) ([]string, error) {
			return fga.ListObjects(ctx, p, in.User, relation, in.ObjectType)
		})
		if found.late = found.late || len(found.items) >= openfga.ListCap; openfga.IsBadRequest(err) {
			err = &StreamRefusal{error: err, Streamed: failure}
		}
	}
	for _, object := range found.items {
		ids = append(ids, strings.TrimPrefix(object, in.ObjectType+":"))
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
func (in *Inquiry) Check(ctx context.Context, keys []tuple.Key) error {
	keys = slices.DeleteFunc(slices.Clone(keys), func(k tuple.Key) bool {
		_, asked := in.verdicts[k]
		typ, id, _ := strings.Cut(k.Object, ":")
		return asked || !ValidObject(typ, id) // one such id from the application's table would fail its whole batch
	})
	if len(keys) == 0 {
		return nil
	}
	premises := in.Clocked()
	batches := slices.Collect(slices.Chunk(keys, premises.BatchSize()))
	verdicts := make([][]openfga.Verdict, len(batches))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelChecks)
	for i, batch := range batches {
		group.Go(func() (err error) {
			verdicts[i], err = through(ctx, in.Store.all.gate, func(ctx context.Context) ([]openfga.Verdict, error) {
				return in.Store.fga.BatchCheck(ctx, premises, batch)
			})
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for i, verdict := range slices.Concat(verdicts...) {
		in.verdicts[keys[i]] = verdict.Allowed
		if verdict.Failure != "" {
			if in.standIn && in.Reason == "" {
				return detour(Condition)
			}
			in.lacks(verdict.Failure)
		}
	}
	return nil
}

// Allowed reports whether Check found that a key holds.
func (in *Inquiry) Allowed(key tuple.Key) bool { return in.verdicts[key] }

// Stored reports whether OpenFGA holds exactly this tuple now.
func (in *Inquiry) Stored(ctx context.Context, t tuple.Tuple) (bool, error) {
	found, err := through(ctx, in.Store.all.gate, func(ctx context.Context) (tuple.Change, error) { return in.Store.fga.Lookup(ctx, t.Key) })
	return found == tuple.Change{Tuple: t}, err
}

// Package explain says why a user has a relation on an object, from a walk of the mirrored tuples.
// It calls OpenFGA only when the mirror is behind or cannot decide.
package explain

import (
	"context"
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/query/walk"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Source is the way in which access comes about.
type Source = walk.Source

// Explanation is the answer of Why.
type Explanation struct {
	Allowed      bool        `json:"allowed"`
	AccessSource Source      `json:"access_source,omitempty" enum:"direct,group,inherited,public"`
	Chain        []walk.Link `json:"chain" doc:"The tuples that grant access, from the user to the object."`
	BlockedBy    []walk.Link `json:"blocked_by,omitempty" doc:"The tuples that exclude the user, or that lead to a false condition or to a ring under an exclusion."`
	Lacks        []string    `json:"lacks,omitempty" doc:"The sides of an intersection that the user is not in."`
	Conditional  []walk.Link `json:"conditional,omitempty" doc:"The tuples whose condition the request's context does not decide."`
	resolver.Outcome
}

// Why explains one relation of the question's user on one object.
// A restricted end user who is denied gets the same answer as for an object that does not exist.
func Why(ctx context.Context, store *resolver.Store, q resolver.Question, relation, id string) (Explanation, error) {
	var e Explanation
	q.Relations = []string{relation}
	outcome, err := store.Resolve(ctx, q, func(a *resolver.Attempt) (err error) {
		e, err = why(ctx, a, a.Key(relation, id))
		return err
	})
	if q.Restricted && !e.Allowed {
		outcome.Complete, outcome.Missing = true, nil
	}
	e.Outcome = outcome
	e.Chain = append([]walk.Link{}, e.Chain...)
	return e, err
}

func why(ctx context.Context, a *resolver.Attempt, key tuple.Key) (e Explanation, err error) {
	roots, err := a.Walk(ctx, []tuple.Key{key})
	if err != nil {
		return e, err
	}
	truth := model.Unknown
	if roots != nil {
		truth = roots[0].Truth()
	}
	e.Allowed = truth == model.True
	if a.Reason != "" || a.Confirm || truth == model.Unknown {
		if err := a.Check(ctx, []tuple.Key{key}); err != nil {
			return e, err
		}
		e.Allowed = a.Allowed(key)
	}
	contradicted := truth != model.Unknown && e.Allowed != (truth == model.True)
	switch {
	case a.Restricted && !e.Allowed:
		return e, nil
	case roots == nil, contradicted:
		a.Complete = false
		return e, nil
	case e.Allowed:
		e.Chain = roots[0].Proof()
		e.AccessSource = walk.SourceOf(e.Chain)
	case truth == model.False:
		e.BlockedBy, e.Lacks = roots[0].Obstacle()
	default:
		e.BlockedBy = roots[0].Ring()
	}
	e.Conditional = roots[0].Undecided()
	if a.Reason == "" {
		return e, nil
	}
	return e.verified(ctx, a)
}

// maxLookups bounds the calls to OpenFGA that verify one explanation.
const maxLookups = 100

// verified keeps only the verdict unless OpenFGA still holds every tuple that the mirror supplied.
func (e Explanation) verified(ctx context.Context, a *resolver.Attempt) (Explanation, error) {
	links := slices.Concat(e.Chain, e.BlockedBy, e.Conditional)
	for _, link := range links {
		exists, err := a.TupleExists(ctx, link.Tuple())
		if err != nil || !exists || len(links) > maxLookups {
			a.Complete = false
			return Explanation{Allowed: e.Allowed}, err
		}
	}
	return e, nil
}

// Sources gives the source of the user's relation on each object. It is empty where the mirror shows none.
func Sources(ctx context.Context, a *resolver.Attempt, relation string, ids []string) ([]Source, error) {
	keys := make([]tuple.Key, len(ids))
	for i, id := range ids {
		keys[i] = a.Key(relation, id)
	}
	roots, err := a.Walk(ctx, keys)
	sources := make([]Source, len(ids))
	for i, root := range roots {
		if root.Truth() != model.False {
			sources[i] = walk.SourceOf(root.Proof())
		}
	}
	return sources, err
}

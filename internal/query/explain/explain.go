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

func why(ctx context.Context, a *resolver.Attempt, key tuple.Key) (Explanation, error) {
	roots, err := a.Walk(ctx, []tuple.Key{key})
	if err != nil {
		return Explanation{}, err
	}
	truth := model.Unknown
	if roots != nil {
		truth = roots[0].Truth()
	}
	allowed := truth == model.True
	if a.Reason != "" || a.Confirm || a.Index.IgnoresCase() || truth == model.Unknown {
		if err := a.Check(ctx, []tuple.Key{key}); err != nil {
			return Explanation{}, err
		}
		allowed = a.Allowed(key)
	}
	if a.Restricted && !allowed {
		return Explanation{}, nil
	}
	e, explained := explain(allowed, roots)
	a.Complete = a.Complete && explained
	if a.Reason == "" {
		return e, nil
	}
	return e.verified(ctx, a)
}

// explain gives a verdict with the walk's reasons for it. There are none if the walk was too long, or came to the other verdict.
func explain(allowed bool, roots []*walk.Vertex) (e Explanation, explained bool) {
	e.Allowed = allowed
	if roots == nil {
		return e, false
	}
	root := roots[0]
	switch truth := root.Truth(); {
	case truth != model.Unknown && allowed != (truth == model.True):
		return e, false
	case allowed:
		e.Chain = root.Proof()
		e.AccessSource = walk.SourceOf(e.Chain)
	case truth == model.False:
		e.BlockedBy, e.Lacks = root.Obstacle()
	default:
		e.BlockedBy = root.Ring()
	}
	e.Conditional = root.Undecided()
	return e, true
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

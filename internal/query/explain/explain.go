// Package explain says why a user has a relation on an object, by walking the mirrored tuples.
// It reads a level of the walk at a time, and calls OpenFGA only when the mirror is behind or cannot decide.
package explain

import (
	"context"
	"slices"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Source is the way in which access comes about.
type Source string

// The sources. A user who has several is said to have the first.
const (
	Direct    Source = "direct"    // a tuple on the object names the user
	Group     Source = "group"     // a tuple on the object names a userset
	Inherited Source = "inherited" // it comes from another object, such as a folder
	Public    Source = "public"    // a wildcard grants it
)

// Link is one tuple of a chain.
type Link struct {
	tuple.Key
	Via       Source     `json:"via" enum:"direct,group,inherited,public"`
	Condition *Condition `json:"condition,omitempty"`

	tuple tuple.Tuple
	truth model.Truth
}

// Condition is what a tuple's condition came to. Its stored parameters are never shown.
type Condition struct {
	Name    string   `json:"name"`
	Result  string   `json:"result" enum:"true,false,unknown"`
	Missing []string `json:"missing_context,omitempty"`
}

var results = [...]string{model.False: "false", model.Unknown: "unknown", model.True: "true"}

// Explanation is the answer of Why.
type Explanation struct {
	Allowed      bool     `json:"allowed"`
	AccessSource Source   `json:"access_source,omitempty" enum:"direct,group,inherited,public"`
	Chain        []Link   `json:"chain" doc:"The tuples that grant access, from the user to the object."`
	BlockedBy    []Link   `json:"blocked_by,omitempty" doc:"The tuples that exclude the user, or that lead to a false condition or to a ring under an exclusion."`
	Lacks        []string `json:"lacks,omitempty" doc:"The sides of an intersection that the user is not in."`
	Conditional  []Link   `json:"conditional,omitempty" doc:"The tuples whose condition the request's context does not decide."`
	resolver.Outcome
}

// Why explains one relation of the question's user on one object.
func Why(ctx context.Context, store *resolver.Store, q resolver.Question, relation, id string) (Explanation, error) {
	var e Explanation
	q.Relations = []string{relation}
	outcome, err := store.Resolve(ctx, q, func(a *resolver.Attempt) (err error) {
		e, err = why(ctx, a, relation, id)
		return err
	})
	e.Outcome, e.Chain = outcome, append([]Link{}, e.Chain...)
	return e, err
}

func why(ctx context.Context, a *resolver.Attempt, relation, id string) (e Explanation, err error) {
	roots, err := load(ctx, a, relation, []string{id})
	if err != nil {
		return e, err
	}
	root := &vertex{value: value{truth: model.Unknown}}
	if roots != nil {
		root = roots[0]
		root.solve(map[*vertex]bool{})
	}
	if e.Allowed = root.truth == model.True; a.Reason != "" || a.Confirm || root.truth == model.Unknown {
		if err := a.Check(ctx, []tuple.Key{a.Key(relation, id)}); err != nil {
			return e, err
		}
		e.Allowed = a.Allowed(a.Key(relation, id))
	}
	switch {
	case roots == nil, root.truth != model.Unknown && e.Allowed != (root.truth == model.True):
		a.Complete = false
		return e, nil
	case e.Allowed:
		e.Chain = root.proof(map[*vertex]bool{}, nil)
		e.AccessSource = sourceOf(e.Chain)
	case root.truth == model.False:
		e.BlockedBy, e.Lacks = root.obstacle(map[*vertex]bool{})
	default:
		e.BlockedBy = root.ring(map[*vertex]bool{})
	}
	e.Conditional = root.conditions(map[*vertex]bool{}, nil)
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
		stored, err := a.TupleExists(ctx, link.tuple)
		if err != nil || !stored || len(links) > maxLookups {
			a.Complete = false
			return Explanation{Allowed: e.Allowed}, err
		}
	}
	return e, nil
}

// Sources gives the source of the user's relation on each object. It is empty where the mirror shows none.
func Sources(ctx context.Context, a *resolver.Attempt, relation string, ids []string) ([]Source, error) {
	roots, err := load(ctx, a, relation, ids)
	if err != nil {
		return nil, err
	}
	sources, within := make([]Source, len(ids)), map[*vertex]bool{}
	for i, root := range roots {
		if root.solve(within); root.truth != model.False {
			sources[i] = sourceOf(root.proof(map[*vertex]bool{}, nil))
		}
	}
	return sources, nil
}

func sourceOf(chain []Link) Source {
	source := Direct
	for _, link := range chain {
		if costs[link.Via] > costs[source] {
			source = link.Via
		}
	}
	return source
}

package examplesearch

import (
	"context"
	"errors"
	"slices"

	"github.com/blevesearch/bleve/v2"
	"github.com/blevesearch/bleve/v2/search/query"
)

// ErrStale means that fgaindex is too far behind OpenFGA to confirm a hit.
var ErrStale = errors.New("the access index is stale")

// BatchCheck asks OpenFGA, with the request's context, which of some documents the user may see.
type BatchCheck func(ids []string) (allowed []string, err error)

// Search gives the ids of the n best matches that a user, such as anne, may see.
// Documents whose conditions need a request's context are found only with a check, which may be nil.
func (x *Index) Search(ctx context.Context, user, text string, n int, check BatchCheck) ([]string, error) {
	var audiences []string
	if err := x.db.QueryRow(ctx, `SELECT fga.user_document_audiences($1, 'can_view')`, user).Scan(&audiences); err != nil {
		return nil, err
	}
	filter := bleve.NewDisjunctionQuery()
	for _, audience := range audiences {
		filter.AddQuery(&query.TermQuery{Term: audience, FieldVal: "audiences"})
	}
	for size := 2 * n; ; size *= 4 { // confirming drops some hits, so it may take more to fill the page
		hits, err := x.Match(ctx, text, filter, size)
		if err != nil {
			return nil, err
		}
		allowed, err := x.confirm(ctx, user, hits, check)
		if err != nil || len(allowed) >= n || len(hits) < size {
			return allowed[:min(n, len(allowed))], err
		}
	}
}

// Match gives the ids of the best matches that pass a filter. It confirms nothing.
func (x *Index) Match(ctx context.Context, text string, filter query.Query, size int) (ids []string, err error) {
	q := bleve.NewBooleanQuery()
	q.AddMust(&query.MatchQuery{Match: text, FieldVal: "title", Operator: query.MatchQueryOperatorAnd})
	q.AddFilter(filter)
	result, err := x.Bleve.SearchInContext(ctx, bleve.NewSearchRequestOptions(q, size, 0, false))
	if err != nil {
		return nil, err
	}
	for _, hit := range result.Hits {
		ids = append(ids, hit.ID)
	}
	return ids, nil
}

// confirm keeps the hits that the user may see now, in their order.
func (x *Index) confirm(ctx context.Context, user string, hits []string, check BatchCheck) ([]string, error) {
	var kept []string
	var fresh bool
	err := x.db.QueryRow(ctx, `SELECT fga.user_document_keep($1, 'can_view', $2),
		(fga.synced_at('user:' || $1) > statement_timestamp() - interval '5 seconds') IS TRUE`, user, hits).Scan(&kept, &fresh)
	if err != nil {
		return nil, err
	}
	if !fresh {
		return nil, ErrStale
	}
	if check == nil || len(kept) == len(hits) {
		return kept, nil
	}
	allowed, err := check(slices.DeleteFunc(slices.Clone(hits), func(id string) bool { return slices.Contains(kept, id) }))
	if err != nil {
		return nil, err
	}
	allowed = append(allowed, kept...)
	return slices.DeleteFunc(hits, func(id string) bool { return !slices.Contains(allowed, id) }), nil
}

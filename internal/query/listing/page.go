package listing

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
)

// Request is what a caller asks of a listing. Each method reads the fields that apply to it.
type Request struct {
	resolver.Question
	Store        *resolver.Store
	Relation     string // empty for the listing's own
	Sort         string
	Limit        int
	Cursor       string
	Search       string
	Filters      map[string][]string // column: the values of which it must have one
	Count        bool
	AccessSource bool
}

// Page is the answer of Listing.Page.
type Page struct {
	Items      []json.RawMessage `json:"items"`
	NextCursor string            `json:"next_cursor" doc:"Empty on the last page."`
	Total      *int64            `json:"total,omitempty" doc:"With count=true: the number of items on all pages."`
	resolver.Outcome
}

// JSON is what json.Marshal gives, without a second pass over items that Postgres has already encoded.
func (p Page) JSON() []byte {
	items, size := p.Items, 512
	for _, item := range items {
		size += len(item) + 1
	}
	p.Items = []json.RawMessage{}
	envelope, _ := json.Marshal(p) // it is plain data
	opening := bytes.IndexByte(envelope, '[') + 1
	out := append(make([]byte, 0, size), envelope[:opening]...)
	for i, item := range items {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, item...)
	}
	return append(append(out, envelope[opening:]...), '\n')
}

// errNoItem does not tell a row that is absent from one that is denied.
var errNoItem = &resolver.Refusal{Status: http.StatusNotFound, Code: "not_found", Message: "there is no such item, or the user may not see it"}

// Page gives one page of items.
func (l *Listing) Page(ctx context.Context, r Request) (page Page, err error) {
	v := view{search: r.Search, filters: r.Filters, filtered: slices.Sorted(maps.Keys(r.Filters))}
	if v.order, err = l.order(r.Sort); err != nil {
		return page, err
	}
	if r.Search != "" && len(l.Search) == 0 {
		return page, resolver.Invalid("q is not allowed: this listing has no columns to search")
	}
	of := fmt.Sprint(l.Name, v.order)
	after, err := parseCursor(r.Cursor, of)
	if err != nil {
		return page, err
	}
	page.Outcome, err = l.ask(ctx, r, v, func(v *view) error {
		rows, err := v.collect(ctx, after, r.Limit+1)
		if err != nil {
			return v.blame(ctx, err, after)
		}
		if page.NextCursor = ""; len(rows) > r.Limit {
			rows = rows[:r.Limit]
			page.NextCursor = cursor{Of: of, Key: rows[r.Limit-1].key, ID: rows[r.Limit-1].id}.String()
		}
		if page.Items, err = v.items(ctx, rows, r.AccessSource); err != nil || !r.Count {
			return err
		}
		total, err := v.total(ctx)
		page.Total = &total
		return err
	})
	return page, err
}

// Item gives one item.
func (l *Listing) Item(ctx context.Context, r Request, id string) (item json.RawMessage, _ resolver.Outcome, _ error) {
	outcome, err := l.ask(ctx, r, view{only: id}, func(v *view) error {
		if !resolver.ValidObject(l.Type, id) || !v.table.idType.Holds(id) {
			return errNoItem
		}
		rows, err := v.collect(ctx, nil, 1)
		if err != nil || len(rows) == 0 {
			return cmp.Or(err, error(errNoItem))
		}
		items, err := v.items(ctx, rows, r.AccessSource)
		if err == nil {
			item = items[0]
		}
		return err
	})
	if errors.Is(err, errNoItem) { // a failed check would tell that the row exists
		outcome.Complete, outcome.Missing = true, nil
	}
	return item, outcome, err
}

// ask runs answer on a view of the store's table, again if the table or its classifications have changed.
func (l *Listing) ask(ctx context.Context, r Request, v view, answer func(*view) error) (outcome resolver.Outcome, err error) {
	if err := l.complete(ctx, &r); err != nil {
		return outcome, err
	}
	v.Listing = l
	for range 3 {
		if v.table, err = l.table(ctx, r.Store); err != nil {
			break
		}
		r.Relations = v.table.relations(r.Relation)
		// A page is confirmed after it is chosen, which is too late for a masked value that chooses it.
		r.HigherConsistency = r.HigherConsistency || r.Confirm && slices.ContainsFunc(r.Relations[1:], v.steeredBy)
		outcome, err = r.Store.Resolve(ctx, r.Question, func(a *resolver.Attempt) error {
			v.attempt, v.grants = a, nil
			if err := v.open(ctx); err != nil {
				return err
			}
			return answer(&v)
		})
		if !errors.Is(err, errReclassified) && !hasClass(err, undefinedObject) {
			break
		}
		l.tables.Delete(r.Store)
	}
	return outcome, err
}

// complete fills in what the listing knows. A relation other than its own must be indexed, so that
// an end user cannot ask about the model's inner relations.
func (l *Listing) complete(ctx context.Context, r *Request) error {
	r.ObjectType, r.Relation = l.Type, cmp.Or(r.Relation, l.Relation)
	if r.Relation == l.Relation {
		return nil
	}
	switch served, err := r.Store.Serves(ctx, l.Type, r.Relation); {
	case err != nil:
		return err
	case !served:
		return resolver.Invalid("relation %q is not indexed for %s: leave it out, or add it to the indexer's --index", r.Relation, l.Type)
	}
	return nil
}

package listing

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/storage/pager"
)

// Page is the answer of Listing.Page.
type Page struct {
	Items      []json.RawMessage `json:"items"`
	NextCursor string            `json:"next_cursor" doc:"Empty on the last page."`
	PrevCursor string            `json:"prev_cursor" doc:"Empty on the first page."`
	Total      *int64            `json:"total,omitempty" doc:"With count=true: the number of items on all pages."`
	resolver.Outcome
}

// JSON is what json.Marshal gives, without a second pass over items that Postgres has already encoded.
func (p Page) JSON() []byte {
	items := p.Items
	p.Items = []json.RawMessage{}
	envelope, _ := json.Marshal(p) // it is plain data
	size := len(envelope) + 1
	for _, item := range items {
		size += len(item) + 1
	}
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

// Page gives one page of items.
func (l *Listing) Page(ctx context.Context, r Request) (page Page, err error) {
	if r.Search != "" && len(l.Search) == 0 {
		return page, resolver.Invalid("q is not allowed: this listing has no columns to search")
	}
	sorts, err := l.parseSorts(r.Sort, r.Search != "")
	if err != nil {
		return page, err
	}
	of := l.cursorOf(sorts)
	from, err := parseCursor(r.Cursor, of)
	if err != nil {
		return page, err
	}
	var found merged
	err = l.retryOutdated(r.Store, func() error {
		queries, err := l.queries(ctx, r, sorts, from)
		if err == nil {
			found, err = l.readMembers(ctx, r, queries)
		}
		return err
	})
	page.Outcome = found.Outcome
	if err != nil {
		return page, err
	}
	page.NextCursor, page.PrevCursor = l.cursors(of, from, found)
	if from != nil && from.Backward {
		slices.Reverse(found.items)
		page.NextCursor, page.PrevCursor = page.PrevCursor, page.NextCursor
	}
	if r.Count {
		page.Total = &found.total
	}
	page.Items = encodeItems(found.items, l.IsUnion())
	return page, nil
}

// queries gives one for each member.
func (l *Listing) queries(ctx context.Context, r Request, sorts []sort, from *cursor) (queries []*pager.Query, err error) {
	for _, m := range l.Members {
		q, err := m.query(ctx, r)
		if err != nil {
			return nil, err
		}
		q.Order = m.order(q.Table, sorts)
		queries = append(queries, q)
	}
	if err := alignOrders(queries); err != nil || from == nil {
		return queries, err
	}
	return queries, l.resume(from, queries)
}

// cursors gives the one that goes on in the direction of reading, and the one that leads back.
func (l *Listing) cursors(of string, from *cursor, found merged) (onward, back string) {
	backward := from != nil && from.Backward
	if found.more {
		onward = l.cursorAt(of, found.items[len(found.items)-1], backward).String()
	}
	switch {
	case from == nil:
	case len(found.items) == 0:
		back = from.turned().String()
	default:
		back = l.cursorAt(of, found.items[0], !backward).String()
	}
	return onward, back
}

// errNoItem does not tell a row that is absent from one that is denied.
var errNoItem = &resolver.Refusal{Status: http.StatusNotFound, Code: "not_found", Message: "there is no such item, or the user may not see it"}

// Item gives one item.
func (l *Listing) Item(ctx context.Context, r Request, id string) (json.RawMessage, resolver.Outcome, error) {
	var found merged
	err := l.retryOutdated(r.Store, func() error {
		q, err := l.queryOne(ctx, r, id)
		if err != nil {
			return err
		}
		found, err = l.read(ctx, r, q)
		if err == nil && len(found.items) == 0 {
			return errNoItem
		}
		return err
	})
	if errors.Is(err, errNoItem) { // a failed check would tell that the row exists
		found.Complete, found.Missing = true, nil
	}
	if err != nil {
		return nil, found.Outcome, err
	}
	return encodeItems(found.items, false)[0], found.Outcome, nil
}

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
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/fgaindex/fgaindex/internal/access"
	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/explain"
)

// Request is what a caller asks of a listing. Each method reads the fields that apply to it.
type Request struct {
	access.Question
	Store        *access.Store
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
	access.Outcome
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

// Users is the answer of Listing.Users.
type Users struct {
	Users      []string `json:"users" doc:"Sorted by bytes. user:* stands for everyone."`
	Except     []string `json:"except,omitempty" doc:"Those whom user:* does not cover. Only the index can name them."`
	NextCursor string   `json:"next_cursor" doc:"Empty on the last page."`
	access.Outcome
}

// errNoItem does not tell a row that is absent from one that is denied.
var errNoItem = &access.Refusal{Status: http.StatusNotFound, Code: "not_found", Message: "there is no such item, or the user may not see it"}

// Page gives one page of items.
func (l *Listing) Page(ctx context.Context, r Request) (page Page, err error) {
	v := view{search: r.Search, filters: r.Filters, filtered: slices.Sorted(maps.Keys(r.Filters))}
	if v.order, err = l.order(r.Sort); err != nil {
		return page, err
	}
	if r.Search != "" && len(l.Search) == 0 {
		return page, access.Invalid("q is not allowed: this listing has no columns to search")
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
func (l *Listing) Item(ctx context.Context, r Request, id string) (item json.RawMessage, _ access.Outcome, _ error) {
	outcome, err := l.ask(ctx, r, view{only: id}, func(v *view) error {
		if !access.ValidObject(l.Type, id) || !v.table.idType.Holds(id) {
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
func (l *Listing) ask(ctx context.Context, r Request, v view, answer func(*view) error) (outcome access.Outcome, err error) {
	if err := l.complete(ctx, &r); err != nil {
		return outcome, err
	}
	v.Listing = l
	for range 3 {
		if v.table, err = l.table(ctx, r.Store); err != nil {
			break
		}
		r.Relations = v.table.relations(r.Relation)
		outcome, err = r.Store.Ask(ctx, r.Question, func(in *access.Inquiry) error {
			v.in, v.grants = in, nil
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
		return access.Invalid("relation %q is not indexed for %s: leave it out, or add it to the indexer's --index", r.Relation, l.Type)
	}
	return nil
}

// Classes of SQLSTATE.
const (
	badValue        = "22"
	undefinedObject = "42"
)

func hasClass(err error, class string) bool {
	raised, ok := errors.AsType[*pgconn.PgError](err)
	return ok && strings.HasPrefix(raised.Code, class)
}

// blame names the part of a request that Postgres could not read as its column's type.
func (v *view) blame(ctx context.Context, err error, after *cursor) error {
	if !hasClass(err, badValue) {
		return err
	}
	bad := func(value, typ string) bool {
		_, err := v.in.Store.Pool().Exec(ctx, "SELECT $1::"+typ, value)
		return hasClass(err, badValue)
	}
	if after != nil && (bad(after.ID, string(v.table.idType)) || after.Key != nil && bad(*after.Key, v.table.columns[v.order.column].typ)) {
		return errCursor
	}
	for _, name := range v.filtered {
		for _, value := range v.filters[name] {
			if typ := v.table.columns[name].typ; bad(value, typ) {
				return access.Invalid("the filter %s needs a value of the type %s, which %q is not", name, typ, value)
			}
		}
	}
	return err
}

// Why explains the user's access to an object, whether or not the table has a row for it.
func (l *Listing) Why(ctx context.Context, r Request, id string) (explain.Explanation, error) {
	if err := cmp.Or(l.validID(id), l.complete(ctx, &r)); err != nil {
		return explain.Explanation{}, err
	}
	return explain.Why(ctx, r.Store, r.Question, r.Relation, id)
}

// Users gives one page of those who have access to an object, whether or not the table has a row for it.
func (l *Listing) Users(ctx context.Context, r Request, id string) (page Users, err error) {
	of := l.Name + " users"
	after, err := parseCursor(r.Cursor, of)
	if err = cmp.Or(err, l.validID(id), l.complete(ctx, &r)); err != nil {
		return page, err
	}
	r.SubjectType = cmp.Or(r.SubjectType, catalog.DefaultSubjectType)
	audience, outcome, err := r.Store.Audience(ctx, r.Question, id, r.Relation)
	page = Users{Users: append([]string{}, audience.Users...), Except: audience.Except, Outcome: outcome}
	if after != nil {
		page.Users = slices.DeleteFunc(page.Users, func(user string) bool { return user <= after.ID })
	}
	if len(page.Users) > r.Limit {
		page.Users, page.NextCursor = page.Users[:r.Limit], cursor{Of: of, ID: page.Users[r.Limit-1]}.String()
	}
	return page, err
}

func (l *Listing) validID(id string) error {
	if !access.ValidObject(l.Type, id) {
		return access.Invalid("id %q is not an OpenFGA id: give it without its type, and without spaces, : or #", id)
	}
	return nil
}

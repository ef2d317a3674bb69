// Package listing joins what a user may see with one of the application's tables: sorted, paged and masked.
//
// A field that the user may not see behaves as NULL wherever it could steer an answer: in the sort,
// the search, a filter, the total and the cursor. The SQL is the same whether the index or OpenFGA
// supplies the objects, so a cursor from one source is good for the other.
package listing

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/fgaindex/fgaindex/internal/config"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
)

// parameters are the names that a request gives its own meaning, so that no filter can have them.
var parameters = []string{"user", "user_type", "store", "relation", "consistency", "context", "contextual_tuples",
	"confirm", "access_source", "sort", "limit", "cursor", "q", "count"}

// Listing is one entry of the listings setting. It is safe for concurrent use.
type Listing struct {
	Name string
	config.Listing

	log    *slog.Logger
	tables sync.Map // *resolver.Store → *table
	hints  hints
}

var listingName = regexp.MustCompile(`^[A-Za-z0-9][\w-]*$`)

// New checks what can be checked without the database.
func New(name string, settings config.Listing, log *slog.Logger) (*Listing, error) {
	l := &Listing{Name: name, Listing: settings, log: log.With("listing", name)}
	l.ID, l.Relation = cmp.Or(l.ID, "id"), cmp.Or(l.Relation, "can_view")
	if len(l.Sort) == 0 {
		l.Sort = []string{l.ID}
	}
	if err := l.validate(); err != nil {
		return nil, fmt.Errorf("listing %s: %w", name, err)
	}
	return l, nil
}

func (l *Listing) validate() error {
	switch {
	case !listingName.MatchString(l.Name):
		return errors.New("its name is part of a URL: use letters, digits, - and _")
	case !resolver.ValidID(l.Type):
		return errors.New("type is not set to an OpenFGA type: add one, such as document")
	case l.Table == "":
		return errors.New("table is not set: add one, such as public.documents")
	}
	for _, column := range l.Filter {
		if slices.Contains(parameters, column) {
			return fmt.Errorf("the filter %q has the name of a request parameter: rename the column in a view", column)
		}
	}
	for _, column := range slices.Sorted(maps.Keys(l.Fields)) {
		switch {
		case !resolver.ValidID(l.Fields[column]):
			return fmt.Errorf("the field %q names no relation: give the one needed to see it, such as %s", column, l.Relation)
		case column == l.ID && l.Fields[column] != l.Relation:
			return fmt.Errorf("the id, %q, is always served and cannot be masked: take it out of fields", column)
		case column != l.ID && (column == "id" || column == "access_source"):
			return fmt.Errorf("the field %q has the name of one that every item may have: rename the column in a view", column)
		}
	}
	return nil
}

// steering gives the columns that a request can sort, search or filter by.
func (l *Listing) steering() []string {
	columns := slices.Concat(l.Search, l.Filter)
	for _, sort := range l.Sort {
		columns = append(columns, parseOrder(sort).column)
	}
	return columns
}

// order is a sort. Ties go by id in the same direction, and NULL is greater than every value, as in an index.
type order struct {
	column     string
	descending bool
}

func parseOrder(sort string) order {
	column, descending := strings.CutPrefix(sort, "-")
	return order{column, descending}
}

func (l *Listing) order(sort string) (order, error) {
	o := parseOrder(cmp.Or(sort, l.Sort[0]))
	if !slices.ContainsFunc(l.Sort, func(allowed string) bool { return parseOrder(allowed).column == o.column }) {
		return o, resolver.Invalid("sort %q is not allowed: use %s, in either direction", sort, strings.Join(l.Sort, " or "))
	}
	return o, nil
}

// by is the ORDER BY clause for a key and an id.
func (o order) by(key, id string) string {
	if o.descending {
		return " ORDER BY " + key + " DESC, " + id + " DESC"
	}
	return " ORDER BY " + key + ", " + id
}

package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/fgaindex/fgaindex/internal/query/listing"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

// Limits that no setting changes.
const (
	defaultLimit    = 50
	maxFilterValues = 100
	maxSearchBytes  = 1000
)

const higherConsistency = "HIGHER_CONSISTENCY"

// parse reads the request of a listing's route, and holds it to what the caller may ask.
func (s *server) parse(c *call, route route) (r listing.Request, err error) {
	values, err := parameters(c, route)
	if err != nil {
		return r, err
	}
	if r.Question, err = parseQuestion(c, values); err != nil {
		return r, err
	}
	if slices.Contains(route.parameters, "user") {
		if r.User, err = c.caller.Subject(values.Get("user")); err == nil && !resolver.ValidUser(r.User) {
			err = resolver.Invalid("user must be a type and an id, such as user:anne, not %q", r.User)
		}
	} else {
		err = c.caller.RequireService("list an object's users")
	}
	r.Relation, r.SubjectType = values.Get("relation"), values.Get("user_type")
	r.Sort, r.Cursor, r.Search = values.Get("sort"), values.Get("cursor"), values.Get("q")
	if r.AccessSource = route.listing.AccessSource; len(r.Search) > maxSearchBytes {
		return r, resolver.Invalid("q is longer than %d bytes", maxSearchBytes)
	}
	err = cmp.Or(err, s.parseLimit(values, &r.Limit),
		parseBool(values, "count", &r.Count), parseBool(values, "confirm", &r.Confirm), parseBool(values, "access_source", &r.AccessSource))
	if err != nil {
		return r, err
	}
	r.Confirm, r.Filters = r.Confirm || s.settings.Confirm, map[string][]string{}
	for _, name := range route.listing.Filter {
		if values.Has(name) {
			r.Filters[name] = values[name]
		}
	}
	r.Store, err = s.store(c, values.Get("store"))
	return r, err
}

// parameters gives the query's parameters and the body's members as text, without those that are empty.
func parameters(c *call, route route) (url.Values, error) {
	values, err := url.ParseQuery(c.request.URL.RawQuery)
	if err != nil {
		return nil, resolver.Invalid("the query string cannot be read: %v", err)
	}
	if route.method == http.MethodPost {
		var members map[string]json.RawMessage
		if err := decode(c, &members); err != nil {
			return nil, err
		}
		for name, member := range members {
			values[name] = append(values[name], texts(member, slices.Contains(route.listing.Filter, name))...)
		}
	}
	for name, given := range values {
		given = slices.DeleteFunc(given, func(text string) bool { return text == "" })
		switch values[name] = given; {
		case !slices.Contains(route.parameters, name):
			return nil, resolver.Invalid("%q is not a parameter of this route; its parameters are: %s", name, strings.Join(route.parameters, ", "))
		case len(given) == 0:
			delete(values, name)
		case len(given) > 1 && !slices.Contains(route.listing.Filter, name):
			return nil, resolver.Invalid("%s is given more than once", name)
		case len(given) > maxFilterValues:
			return nil, resolver.Invalid("the filter %s has more than %d values", name, maxFilterValues)
		case slices.ContainsFunc(given, func(text string) bool { return !utf8.ValidString(text) || strings.ContainsRune(text, 0) }):
			return nil, resolver.Invalid("%s is not UTF-8 text", name)
		}
	}
	return values, nil
}

// texts spells a member of the body as a query would: a string without its quotes, and anything else as JSON.
func texts(member json.RawMessage, list bool) []string {
	items := []json.RawMessage{member}
	if list && bytes.HasPrefix(member, []byte("[")) {
		items = nil
		_ = json.Unmarshal(member, &items) // it is an array
	}
	spelled := make([]string, len(items))
	for i, item := range items {
		if json.Unmarshal(item, &spelled[i]) != nil {
			spelled[i] = string(item)
		}
	}
	return spelled
}

func decode[T any](c *call, into *T) error {
	body, err := io.ReadAll(c.request.Body)
	if large, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return &resolver.Refusal{Status: http.StatusRequestEntityTooLarge, Code: "request_too_large",
			Message: fmt.Sprintf("the body is larger than %d bytes, which is --max-body-bytes", large.Limit)}
	}
	if err == nil && len(body) > 0 {
		err = json.Unmarshal(body, into)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return resolver.Invalid("%s cannot be a JSON %s", cmp.Or(wrong.Field, "the body"), wrong.Value)
	}
	if err != nil {
		return resolver.Invalid("the body is not a JSON object: %v", err)
	}
	return nil
}

func parseQuestion(c *call, values url.Values) (resolver.Question, error) {
	var tuples openfga.TupleKeys
	if given := []byte(values.Get("contextual_tuples")); len(given) > 0 && json.Unmarshal(given, &tuples.Keys) != nil {
		if json.Unmarshal(given, &tuples) != nil || tuples.Keys == nil {
			return resolver.Question{}, resolver.Invalid("contextual_tuples must be a list of tuples, or an object with that list under tuple_keys")
		}
	}
	return commonFields{Context: json.RawMessage(values.Get("context")), Consistency: values.Get("consistency")}.question(c, tuples.Keys)
}

// commonFields are what all questions have in common, as OpenFGA spells them.
type commonFields struct {
	ModelID     string          `json:"authorization_model_id,omitempty"`
	Context     json.RawMessage `json:"context,omitempty"`
	Consistency string          `json:"consistency,omitempty" enum:"UNSPECIFIED,MINIMIZE_LATENCY,HIGHER_CONSISTENCY"`
}

// question refuses an end user whatever would let them state their own facts.
func (p commonFields) question(c *call, tuples []json.RawMessage) (resolver.Question, error) {
	q := resolver.Question{HigherConsistency: p.Consistency == higherConsistency, EndUser: c.caller.User != "", Restricted: c.restricted}
	if !slices.Contains([]string{"", "UNSPECIFIED", "MINIMIZE_LATENCY", higherConsistency}, p.Consistency) {
		return q, resolver.Invalid("consistency must be MINIMIZE_LATENCY or %s, not %q", higherConsistency, p.Consistency)
	}
	var context map[string]json.RawMessage
	if len(p.Context) > 0 && json.Unmarshal(p.Context, &context) != nil {
		return q, resolver.Invalid("context must be a JSON object")
	}
	if q.ModelID = p.ModelID; len(context) > 0 {
		q.Context = p.Context
	}
	if len(tuples) > 0 {
		q.Tuples = tuples
	}
	if q.Context != nil || q.Tuples != nil {
		return q, c.caller.RequireService("send context or contextual tuples")
	}
	return q, nil
}

func (s *server) parseLimit(values url.Values, limit *int) (err error) {
	most := s.settings.MaxPageSize
	if *limit = min(defaultLimit, most); values.Has("limit") {
		if *limit, err = strconv.Atoi(values.Get("limit")); err != nil || *limit < 1 || *limit > most {
			return resolver.Invalid("limit must be a whole number from 1 to %d, not %q", most, values.Get("limit"))
		}
	}
	return nil
}

func parseBool(values url.Values, name string, into *bool) (err error) {
	if values.Has(name) {
		if *into, err = strconv.ParseBool(values.Get(name)); err != nil {
			return resolver.Invalid("%s must be true or false, not %q", name, values.Get(name))
		}
	}
	return nil
}

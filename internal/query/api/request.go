package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"regexp"
	"slices"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
)

// consistency is OpenFGA's enum, which a request may give by name or by number.
type consistency string

const higherConsistency consistency = "HIGHER_CONSISTENCY"

var consistencyByNumber = map[string]consistency{"0": "UNSPECIFIED", "100": "MINIMIZE_LATENCY", "200": higherConsistency}

// UnmarshalJSON implements json.Unmarshaler. What is neither is kept, for question to refuse.
func (c *consistency) UnmarshalJSON(value []byte) error {
	if json.Unmarshal(value, (*string)(c)) != nil {
		*c = cmp.Or(consistencyByNumber[string(value)], consistency(value))
	}
	return nil
}

// embeddedStruct finds the Go names that encoding/json puts in a field's path. No JSON name here has a capital.
var embeddedStruct = regexp.MustCompile(`\w*[A-Z]\w*\.`)

func decode[T any](c *call, into *T) error {
	body, err := readBody(c)
	if err != nil {
		return err
	}
	if len(body) > 0 {
		err = json.Unmarshal(body, into)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return resolver.Invalid("%s cannot be a JSON %s", cmp.Or(embeddedStruct.ReplaceAllString(wrong.Field, ""), "the body"), wrong.Value)
	}
	if err != nil {
		return resolver.Invalid("the body is not a JSON object: %v", err)
	}
	return nil
}

// commonFields are what all questions have in common, as OpenFGA spells them.
type commonFields struct {
	ModelID     string          `json:"authorization_model_id,omitempty"`
	Context     json.RawMessage `json:"context,omitempty"`
	Consistency consistency     `json:"consistency,omitempty" enum:"UNSPECIFIED,MINIMIZE_LATENCY,HIGHER_CONSISTENCY"`
}

// question refuses an end user whatever would let them state their own facts.
func (p commonFields) question(c *call, tuples []json.RawMessage) (resolver.Question, error) {
	q := resolver.Question{HigherConsistency: p.Consistency == higherConsistency, EndUser: c.caller.User != "", Restricted: c.restricted}
	if !slices.Contains([]consistency{"", "UNSPECIFIED", "MINIMIZE_LATENCY", higherConsistency}, p.Consistency) {
		return q, resolver.Invalid("consistency must be MINIMIZE_LATENCY or %s, not %q", higherConsistency, p.Consistency)
	}
	var context map[string]json.RawMessage
	if len(p.Context) > 0 && json.Unmarshal(p.Context, &context) != nil {
		return q, resolver.Invalid("context must be a JSON object")
	}
	q.ModelID = p.ModelID
	if len(context) > 0 {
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

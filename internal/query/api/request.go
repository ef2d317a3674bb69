package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
)

const higherConsistency = "HIGHER_CONSISTENCY"

func decode[T any](c *call, into *T) error {
	body, err := readBody(c)
	if err != nil {
		return err
	}
	if len(body) > 0 {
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

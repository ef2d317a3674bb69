package api

import (
	"regexp"
	"strings"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

type (
	checkRequest struct {
		Key    tuple.Key         `json:"tuple_key"`
		Tuples openfga.TupleKeys `json:"contextual_tuples,omitempty"`
		commonFields
	}
	checkResponse struct {
		Allowed    bool   `json:"allowed"`
		Resolution string `json:"resolution" doc:"Always empty, as OpenFGA's is."`
	}
	batchCheckRequest struct {
		Checks      []batchCheckItem `json:"checks"`
		ModelID     string           `json:"authorization_model_id,omitempty"`
		Consistency consistency      `json:"consistency,omitempty" enum:"UNSPECIFIED,MINIMIZE_LATENCY,HIGHER_CONSISTENCY"`
	}
	batchCheckItem struct {
		openfga.CheckRequest
		ID string `json:"correlation_id"`
	}
	batchCheckResponse struct {
		Result map[string]batchCheckResult `json:"result"`
	}
	batchCheckResult struct {
		Allowed *bool               `json:"allowed,omitempty"`
		Error   *openfga.CheckError `json:"error,omitempty"`
	}
)

func (s *server) check(c *call) error {
	var body checkRequest
	if err := decode(c, &body); err != nil {
		return err
	}
	checks := []openfga.CheckRequest{{Key: body.Key, Context: body.Context, Tuples: body.Tuples}}
	store, q, err := s.admitChecks(c, body.ModelID, body.Consistency, checks)
	if err != nil {
		return err
	}
	allowed, outcome, err := store.Check(c.ctx, q, checks[0])
	c.outcome = outcome
	return reply(c, checkResponse{Allowed: allowed}, err)
}

func (s *server) batchCheck(c *call) error {
	var body batchCheckRequest
	if err := decode(c, &body); err != nil {
		return err
	}
	checks, err := body.checks()
	if err != nil {
		return err
	}
	store, q, err := s.admitChecks(c, body.ModelID, body.Consistency, checks)
	if err != nil {
		return err
	}
	verdicts, outcome, err := store.BatchCheck(c.ctx, q, checks)
	c.outcome = outcome
	results := make(map[string]batchCheckResult, len(verdicts))
	for i, verdict := range verdicts {
		result := batchCheckResult{Allowed: &verdict.Allowed}
		if verdict.Error != nil {
			refusal := *verdict.Error
			refusal.Message = c.redact(refusal.Message)
			result = batchCheckResult{Error: &refusal}
		}
		results[body.Checks[i].ID] = result
	}
	return reply(c, batchCheckResponse{results}, err)
}

// maxChecks bounds what one request can send on to OpenFGA.
const maxChecks = 1000

var correlationID = regexp.MustCompile(`^[\w-]{1,36}$`)

func (r batchCheckRequest) checks() ([]openfga.CheckRequest, error) {
	if len(r.Checks) == 0 || len(r.Checks) > maxChecks {
		return nil, resolver.Invalid("checks must have from 1 to %d items, not %d", maxChecks, len(r.Checks))
	}
	checks, seen := make([]openfga.CheckRequest, len(r.Checks)), make(map[string]bool, len(r.Checks))
	for i, item := range r.Checks {
		switch {
		case !correlationID.MatchString(item.ID):
			return nil, resolver.Invalid("the correlation_id of check %d must be 1 to 36 letters, digits, - or _", i)
		case seen[item.ID]:
			return nil, resolver.Invalid("received duplicate correlation id: %s", item.ID)
		}
		checks[i], seen[item.ID] = item.CheckRequest, true
	}
	return checks, nil
}

// admitChecks holds each check to what the caller may ask of a list, and fills in an end user's own name.
func (s *server) admitChecks(c *call, modelID string, wanted consistency, checks []openfga.CheckRequest) (*resolver.Store, resolver.Question, error) {
	store, q, err := s.storeQuestion(c, commonFields{ModelID: modelID, Consistency: wanted}, nil)
	if err != nil {
		return nil, q, err
	}
	for i, check := range checks {
		own, err := commonFields{Context: check.Context}.question(c, check.Tuples.Keys)
		if err != nil {
			return nil, q, err
		}
		objectType, _, _ := strings.Cut(check.Key.Object, ":")
		check.Key.User, err = s.admit(c, store, check.Key.User, objectType, check.Key.Relation)
		if err != nil {
			return nil, q, err
		}
		checks[i] = openfga.CheckRequest{Key: check.Key, Context: own.Context, Tuples: openfga.TupleKeys{Keys: own.Tuples}}
	}
	return store, q, nil
}

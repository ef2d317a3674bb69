package api_test

import (
	"slices"
	"strconv"

	sdk "github.com/openfga/go-sdk"
	fga "github.com/openfga/go-sdk/client"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

// checkRoutes puts a stage's checks to Check one by one, and to BatchCheck together.
func (s suite) checkRoutes(checks []testenv.CheckAssertion) {
	var valid []testenv.CheckAssertion
	for _, a := range checks {
		request := fga.ClientCheckRequest{User: a.Tuple.User, Relation: a.Tuple.Relation, Object: a.Tuple.Object}
		request.Context, request.ContextualTuples = s.premises(a.Assertion)
		response, err := s.sdk.Check(s.Context()).Body(request).Execute()
		switch {
		case a.ErrorCode == tooComplex && err == nil: // the index has no limit on depth, and agrees with ListObjects instead
			objects, err := s.store.ListObjects(s.Context(), a.Tuple.User, a.Tuple.Relation, typeOf(a.Tuple.Object), "")
			require.NoError(s, err)
			assert.Equal(s, slices.Contains(objects, a.Tuple.Object), response.GetAllowed(), "%+v", a)
		case s.succeeded(a.Assertion, err, a.Tuple):
			assert.Equal(s, a.Expectation, response.GetAllowed(), "%+v", a)
			valid = append(valid, a)
		default: // alone, since OpenFGA refuses a whole batch for some mistakes
			results, err := s.batchCheck(a)
			assert.True(s, codeOf(err) == "validation_error" || results["0"].Error != nil, "%+v: %+v, %v", a, results, err)
		}
	}
	if valid == nil {
		return
	}
	results, err := s.batchCheck(valid...)
	require.NoError(s, err)
	for i, a := range valid {
		assert.Equal(s, sdk.BatchCheckSingleResult{Allowed: &a.Expectation}, results[strconv.Itoa(i)], "%+v", a)
	}
}

func (s suite) batchCheck(checks ...testenv.CheckAssertion) (map[string]sdk.BatchCheckSingleResult, error) {
	items := make([]fga.ClientBatchCheckItem, len(checks))
	for i, a := range checks {
		items[i] = fga.ClientBatchCheckItem{User: a.Tuple.User, Relation: a.Tuple.Relation, Object: a.Tuple.Object, CorrelationId: strconv.Itoa(i)}
		items[i].Context, items[i].ContextualTuples = s.premises(a.Assertion)
	}
	response, err := s.sdk.BatchCheck(s.Context()).Body(fga.ClientBatchCheckRequest{Checks: items}).Execute()
	return response.GetResult(), err
}

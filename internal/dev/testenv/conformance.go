package testenv

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/openfga/openfga/assets"
	"go.yaml.in/yaml/v3"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// The files of conformance tests in the OpenFGA server's module.
const (
	ConsolidatedTests = "tests/consolidated_1_1_tests.yaml"
	ABACTests         = "tests/abac_tests.yaml"
)

// ConformanceTest is one of the server's own tests. Its stages run in order on one store.
type ConformanceTest struct {
	Name   string // unique in its file: a name that repeats gets a number
	Stages []Stage
}

// Stage is a new model, tuples to add, and what must hold then.
type Stage struct {
	Model       string
	Tuples      TupleList
	Checks      []CheckAssertion       `json:"checkAssertions"`
	ListObjects []ListObjectsAssertion `json:"listObjectsAssertions"`
	ListUsers   []ListUsersAssertion   `json:"listUsersAssertions"`
}

// Assertion is what all assertions have in common.
type Assertion struct {
	ContextualTuples TupleList
	Context          JSONObject
	ErrorCode        int // unless zero, the request must fail with it
}

// CheckAssertion is an expected answer of Check.
type CheckAssertion struct {
	Assertion
	Tuple       tuple.Key
	Expectation bool
}

// ListObjectsAssertion is an expected answer of ListObjects.
type ListObjectsAssertion struct {
	Assertion
	Request     struct{ User, Type, Relation string }
	Expectation []string
}

// ListUsersAssertion is an expected answer of ListUsers.
type ListUsersAssertion struct {
	Assertion
	Request struct {
		Object, Relation string
		Filters          []string // "user" or "group#member"
	}
	Expectation []string
}

// TupleList is tuples that decode from OpenFGA's JSON.
type TupleList []tuple.Tuple

// UnmarshalJSON implements json.Unmarshaler.
func (l *TupleList) UnmarshalJSON(data []byte) error {
	var wire []wireTuple
	err := json.Unmarshal(data, &wire)
	for _, w := range wire {
		*l = append(*l, w.tuple())
	}
	return err
}

// JSONObject is the text of a JSON object with sorted keys; empty when it has no members.
type JSONObject string

// UnmarshalJSON implements json.Unmarshaler.
func (o *JSONObject) UnmarshalJSON(data []byte) error {
	*o = JSONObject(canonical(data))
	return nil
}

// Conformance reads ConsolidatedTests or ABACTests from the server's module.
func Conformance(t testing.TB, file string) []ConformanceTest {
	t.Helper()
	text, err := assets.EmbedTests.ReadFile(file)
	must(t, err)
	// By way of JSON, so that tuples and contexts decode as they do from the API.
	var document any
	must(t, yaml.Unmarshal(text, &document))
	encoded, err := json.Marshal(document)
	must(t, err)
	var suite struct{ Tests []ConformanceTest }
	must(t, json.Unmarshal(encoded, &suite))

	seen := map[string]int{}
	for i, test := range suite.Tests {
		if seen[test.Name]++; seen[test.Name] > 1 {
			suite.Tests[i].Name = fmt.Sprintf("%s_%d", test.Name, seen[test.Name])
		}
	}
	return suite.Tests
}

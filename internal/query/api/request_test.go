package api

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func decodeFields(body string) (fields listObjectsRequest, err error) {
	c := &call{writer: httptest.NewRecorder(), request: &http.Request{Body: io.NopCloser(strings.NewReader(body))}}
	err = decode(c, &fields)
	return fields, err
}

func TestConsistencyIsANameOrANumber(t *testing.T) {
	for value, want := range map[string]consistency{
		`"HIGHER_CONSISTENCY"`: higherConsistency, `200`: higherConsistency, `100`: "MINIMIZE_LATENCY", `null`: "", `7`: "7",
	} {
		fields, err := decodeFields(`{"consistency": ` + value + `}`)
		require.NoError(t, err)
		require.Equal(t, want, fields.Consistency)
	}
}

func TestAWrongTypeIsNamedAsTheBodyNamesIt(t *testing.T) {
	_, err := decodeFields(`{"authorization_model_id": 1}`)
	require.EqualError(t, err, "authorization_model_id cannot be a JSON number")
}

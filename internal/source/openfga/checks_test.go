package openfga

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheBatchSizeFollowsARefusal(t *testing.T) {
	for refusal, want := range map[*Error]int{
		{Status: http.StatusBadRequest, Message: "batchCheck received 50 checks, the maximum allowed is 10 "}: 10,
		{Status: http.StatusRequestEntityTooLarge}:                                                            25,
		{Status: http.StatusNotFound, Code: "undefined_endpoint"}:                                             0,
		{Status: http.StatusNotFound, Code: "store_id_not_found"}:                                             DefaultBatchSize,
		{Status: http.StatusBadRequest, Code: "validation_error", Message: "bad"}:                             DefaultBatchSize,
	} {
		var limit batchLimit
		assert.Equal(t, want < DefaultBatchSize, limit.lower(refusal, DefaultBatchSize), refusal)
		assert.Equal(t, want, limit.size(), refusal)
	}
}

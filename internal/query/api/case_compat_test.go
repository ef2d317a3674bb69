//go:build compat

package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func TestCompatABlockInAnotherCaseHoldsOnEveryRoute(t *testing.T) {
	t.Parallel()
	store, err := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Datastore: testenv.OnMariaDB}).NewStore(t.Context(), "case", workload.Model)
	require.NoError(t, err)
	r := newRig(t, store)
	r.exec(`CREATE TABLE documents AS SELECT unnest('{blocked,plain,public}'::text[]) AS id`)
	r.write("document:blocked#viewer@user:anne", "document:blocked#blocked@user:Anne", "document:plain#viewer@user:anne",
		"document:public#viewer@user:*", "document:public#blocked@user:Anne")
	r.indexOnce("--index=document#can_view")
	c := r.serve(`listings: {documents: {type: document, table: documents}}`)

	for _, id := range []string{"blocked", "plain", "public"} {
		body, want := checkOf("document:"+id+"#can_view@user:anne"), id == "plain"
		require.Equal(t, want, r.direct().post(check, body).Allowed, "OpenFGA's own answer on %s", id)
		assert.Equal(t, want, c.post(check, body).Allowed, id)
		assert.Equal(t, want, c.get("/v1/documents/"+id+"/why?user=user:anne").Allowed, id)
	}
	assert.Equal(t, []string{"document:plain"}, c.post(listObjects, objectsOf("user:anne")).Objects)
	assert.Equal(t, []string{"plain"}, c.get("/v1/documents?user=user:anne").ids())
	assert.Empty(t, c.post(listUsers, usersOf("blocked")).Users)
}

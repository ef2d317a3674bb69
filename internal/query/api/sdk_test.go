package api_test

import (
	"testing"

	sdk "github.com/openfga/go-sdk"
	fga "github.com/openfga/go-sdk/client"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sdkProgram knows nothing of fgaindex. It gives what it saw after a grant, and after the revocation.
func sdkProgram(t *testing.T, url, store string) (seen []any) {
	ctx := t.Context()
	client, err := fga.NewSdkClient(&fga.ClientConfiguration{ApiUrl: url, StoreId: store})
	require.NoError(t, err)
	model, err := client.ReadLatestAuthorizationModel(ctx).Execute()
	require.NoError(t, err)
	require.NoError(t, client.SetAuthorizationModelId(model.AuthorizationModel.Id))

	const user, object = "user:dora", "document:new"
	look := func() {
		check, err := client.Check(ctx).Body(fga.ClientCheckRequest{User: user, Relation: "can_view", Object: object}).Execute()
		require.NoError(t, err)
		batch, err := client.BatchCheck(ctx).Body(fga.ClientBatchCheckRequest{Checks: []fga.ClientBatchCheckItem{
			{User: user, Relation: "can_edit", Object: object, CorrelationId: "own"}, {User: user, Relation: "can_edit", Object: "document:a", CorrelationId: "other"},
		}}).Execute()
		require.NoError(t, err)
		tuples, err := client.Read(ctx).Body(fga.ClientReadRequest{Object: new(object)}).Execute()
		require.NoError(t, err)
		objects, err := client.ListObjects(ctx).Body(fga.ClientListObjectsRequest{User: user, Relation: "can_edit", Type: "document"}).Execute()
		require.NoError(t, err)
		users, err := client.ListUsers(ctx).Body(fga.ClientListUsersRequest{
			Object: sdk.FgaObject{Type: "document", Id: "new"}, Relation: "can_view", UserFilters: []sdk.UserTypeFilter{{Type: "user"}},
		}).Execute()
		require.NoError(t, err)
		seen = append(seen, check.GetAllowed(), batch.GetResult(), len(tuples.Tuples), objects.Objects, users.Users)
	}
	grant := fga.ClientWriteTuplesBody{{User: user, Relation: "owner", Object: object}}
	_, err = client.WriteTuples(ctx).Body(grant).Execute()
	require.NoError(t, err)
	look()
	_, err = client.WriteTuples(ctx).Body(grant).Execute()
	seen = append(seen, codeOf(err))
	_, err = client.DeleteTuples(ctx).Body(fga.ClientDeleteTuplesBody{{User: user, Relation: "owner", Object: object}}).Execute()
	require.NoError(t, err)
	look()
	return seen
}

func TestTheGoSDKChangesOnlyItsURL(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.index(driveIndex, rereading)
	c := r.serve("", "--forward=all", patientSync)
	seen := sdkProgram(t, c.url, r.store.ID)
	assert.Equal(t, true, seen[0])
	assert.Equal(t, sdkProgram(t, r.store.Server.URL, r.store.ID), seen)
	c.requireNoFallbacks()
}

func (c client) requireNoFallbacks() {
	c.Helper()
	require.NotRegexp(c, `fgaindex_query_fallbacks_total\S* [1-9]`, c.get("/metrics").Body)
}

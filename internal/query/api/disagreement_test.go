package api_test

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// These tests cover the cases in which OpenFGA's routes disagree with each other.

const onsiteModel = `model
  schema 1.1
type user
type team
  relations
    define member: [user]
type folder
  relations
    define see: [user]
type document
  relations
    define parent: [folder, folder with onsite]
    define see: [user, team#member, team#member with onsite] or see from parent
    define unrelated: [user with onsite]
    define can_view: [user] but not see
condition onsite(inside: bool) { inside }`

func withHigher(body string) string {
	return strings.Replace(body, "{", `{"consistency": "HIGHER_CONSISTENCY", `, 1)
}

func TestAnErrorThatCheckDropsSettlesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewStore(t, onsiteModel))
	r.exec(`CREATE TABLE documents AS SELECT unnest('{team,folder,plain}'::text[]) AS id`)
	r.write("team:a#member@user:a", "team:b#member@user:b", "folder:a#see@user:a", "document:plain#can_view@user:a",
		"document:team#can_view@user:a", "document:team#see@team:b#member", "document:folder#can_view@user:a", "document:folder#parent@folder:b")
	require.NoError(t, r.store.Write(t.Context(),
		conditional("document:team#see@team:a#member", "onsite", ""), conditional("document:folder#parent@folder:a", "onsite", "")))
	r.indexOnce("--index=document#can_view,document#see")
	c := r.serve(`listings: {documents: {type: document, table: documents}, seen: {type: document, table: documents, relation: see}}`)

	for _, suffix := range []string{"", higher, "&confirm=true"} {
		page := c.get("/v1/documents?user=user:a" + suffix)
		assert.Subset(t, []string{"plain"}, page.ids(), suffix)
		assert.False(t, page.Complete, suffix)
		assert.Equal(t, []string{"inside"}, page.Missing, suffix)
		assert.Equal(t, []string{"inside"}, c.get("/v1/seen?user=user:a"+suffix).Missing, suffix)
		for _, id := range []string{"team", "folder"} {
			assert.Equal(t, http.StatusNotFound, c.try("/v1/documents/"+id+"?user=user:a"+suffix, "").Status, id+suffix)
			assert.False(t, c.get("/v1/documents/"+id+"/why?user=user:a"+suffix).Allowed, id+suffix)
			assert.Empty(t, c.get("/v1/documents/"+id+"/users?limit=9"+strings.TrimSuffix(suffix, "&confirm=true")).Users, id+suffix)
		}
		offsite := c.get("/v1/documents?user=user:a&context=" + url.QueryEscape(`{"inside": false}`) + suffix)
		assert.Equal(t, []string{"folder", "plain", "team"}, offsite.ids())
		assert.True(t, offsite.Complete)
	}
	_, err := r.store.ListObjects(t.Context(), "user:a", "can_view", "document", "")
	require.ErrorContains(t, err, "missing context parameters", "OpenFGA's own answer")
	for path, body := range map[string]string{listObjects: objectsOf("user:a"), listUsers: usersOf("team")} {
		refusal := c.try(path, body)
		assert.Equal(t, http.StatusBadRequest, refusal.Status, refusal.Body)
		assert.Contains(t, refusal.Message, "missing context parameters")
	}
}

func TestAnUnrelatedConditionDoesNotCapListUsers(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewStore(t, onsiteModel))
	r.exec(`CREATE TABLE documents (id text)`)
	tuples := []tuple.Tuple{conditional("document:1#unrelated@user:x", "onsite", "")}
	for n := range 2500 {
		tuples = append(tuples, testenv.Tuples(fmt.Sprintf("document:1#see@user:%d", n))...)
	}
	require.NoError(t, r.store.BulkLoad(t.Context(), slices.Values(tuples)))
	r.indexOnce("--index=document#see")
	c := r.serve(`listings: {documents: {type: document, table: documents, relation: see}}`)
	all := c.post(listUsers, strings.Replace(usersOf("1"), "can_view", "see", 1))
	assert.Len(t, all.Users, 2500)
	assert.Equal(t, "index", all.from())

	var paged []string
	for _, user := range c.all("/v1/documents/1/users?limit=700").Users {
		paged = append(paged, user.(string))
	}
	assert.True(t, slices.IsSorted(paged))
	assert.Len(t, slices.Compact(paged), 2500)
}

func TestListUsersFollowsCheckAroundRings(t *testing.T) {
	t.Parallel()
	for name, locked := range map[string]string{"mutual": "sealed from parent", "plain": "locked from parent"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, testenv.NewStore(t, `model
  schema 1.1
type user
type document
  relations
    define parent: [document]
    define sealed: [user] or locked from parent
    define locked: [user] or `+locked+`
    define can_view: [user, user:*] but not locked`))
			r.write("document:public#parent@document:named", "document:named#parent@document:public",
				"document:public#can_view@user:*", "document:named#can_view@user:anne")
			r.indexOnce("--index=document#can_view")
			c := r.serve("")
			for id, user := range map[string]string{"public": `"wildcard"`, "named": `"anne"`} {
				allowed, err := r.store.Check(t.Context(), tuple.ParseKey("document:"+id+"#can_view@user:anne"))
				require.NoError(t, err)
				require.Equal(t, name == "plain", allowed, "OpenFGA's own answer")
				for _, body := range []string{usersOf(id), withHigher(usersOf(id))} {
					assert.Equal(t, allowed, strings.Contains(c.post(listUsers, body).Body, user), body)
				}
			}
		})
	}
}

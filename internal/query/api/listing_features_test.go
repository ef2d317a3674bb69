package api_test

import (
	"encoding/base64"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func TestFiltersInABodyAndBadValues(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.exec(`ALTER TABLE documents ADD tags text[] DEFAULT '{x}', ADD meta jsonb DEFAULT '{"gte": 1}'; UPDATE documents SET tags = '{x,y}' WHERE id = 'c'`)
	r.indexOnce(driveIndex)
	c := r.serve(strings.NewReplacer("filter: [", "filter: [tags, meta, ", "fields: {", "fields: {tags: can_view, meta: can_view, ").Replace(documents))
	for members, want := range map[string]string{
		`"folder_id": []`: "", `"folder_id": null`: "edcba", `"folder_id": ""`: "edcba", `"folder_id": {"ne": []}`: "edcba",
		`"internal_notes": []`: "", `"internal_notes": {"ne": []}`: "a",
		`"created_at": {"gte": "2025-01-03Z", "lt": "2025-01-05Z"}`: "cb", `"created_at[gt]": "2025-01-05Z"`: "e",
		`"created_at": {"gte": null, "lt": ""}`: "edcba", `"internal_notes": {"null": true}`: "edcb",
		`"tags": {"contains": ["y", "x"]}`: "c", `"tags": "{x}"`: "edba", `"meta": {"gte": 1}`: "edcba", `"meta": {"gte": 0}`: "",
	} {
		for _, consistency := range []string{"", "HIGHER_CONSISTENCY"} {
			page := c.post("/v1/documents/query", `{"user": "user:anne", "count": true, "consistency": "`+consistency+`", `+members+`}`)
			assert.Equal(t, want, strings.Join(page.ids(), ""), members)
			assert.Equal(t, len(want), page.Total, members)
		}
	}
	inBody := c.post("/v1/documents/query", `{"user": "user:anne", "sort": ["-internal_notes", "created_at"]}`).ids()
	assert.Equal(t, c.get("/v1/documents?user=user:anne&sort=-internal_notes,created_at").ids(), inBody)
	assert.NotEqual(t, c.get("/v1/documents?user=user:anne&sort=-internal_notes").ids(), inBody, "the second column counts")
	for query, named := range map[string]string{
		"created_at[gte]=never": "created_at[gte]", "created_at[after]=2025-01-01": "created_at[after]", "salary[gt]=1": "salary[gt]",
		"created_at[null]=perhaps": "created_at[null]", "folder_id[contains]=a": "folder_id[contains]", "tags=x": "tags[contains]",
		"created_at[lt]=2025-01-01&created_at[lt]=2026-01-01": "created_at[lt]", "meta[ne]={": "meta[ne]", "tenant=a": "tenant",
		"sort=title,title": "sort", "sort=title,": "sort", "sort=relevance&q=a": "sort",
	} {
		refusal := c.try("/v1/documents?user=user:anne&"+query, "")
		assert.Equal(t, http.StatusBadRequest, refusal.Status, query)
		assert.Contains(t, refusal.Message, named, query)
	}

	released := base64.RawURLEncoding.EncodeToString([]byte(`{"o":"documents{created_at true}","k":"2025-01-04 00:00:00+00","i":"c"}`))
	assert.Equal(t, []string{"b", "a"}, c.get("/v1/documents?user=user:anne&cursor="+released).ids())

	const path = "/v1/documents?user=user:anne&limit=4&cursor="
	next := c.get(path).NextCursor
	r.exec(`DELETE FROM documents WHERE id = 'a'`)
	emptied := c.get(path + next)
	assert.Empty(t, emptied.Items)
	assert.Equal(t, []string{"e", "d", "c", "b"}, c.get(path+emptied.PrevCursor).ids(), "an empty page leads back")
}

func TestAnEndUsersRelationOnlyNarrows(t *testing.T) {
	t.Parallel()
	r, i := smallDrive(t), newIssuer(t)
	r.write("document:g#viewer@user:anne") // she is also blocked
	r.index(driveIndex + ",document#viewer")
	c := r.serve(documents, i.flags()...)
	anne := c.as(i.token(nil))
	for _, source := range []string{"", higher, "&confirm=true"} {
		page := anne.get("/v1/documents?relation=viewer&count=true" + source)
		assert.Equal(t, []string{"e", "d", "b", "a"}, page.ids())
		assert.Equal(t, 4, page.Total)
		assert.Equal(t, http.StatusNotFound, anne.try("/v1/documents/g?relation=viewer"+source, "").Status)
		assert.False(t, anne.get("/v1/documents/g/why?relation=viewer"+source).Allowed)
		assert.True(t, anne.get("/v1/documents/b/why?relation=viewer"+source).Allowed)
	}
	assert.Contains(t, c.as("first-key").get("/v1/documents?user=user:anne&relation=viewer").ids(), "g")
	unrestricted := r.serve(documents, i.flags("--unrestricted-end-users")...).as(i.token(nil))
	assert.Contains(t, unrestricted.get("/v1/documents?relation=viewer").ids(), "g")
}

func TestATenantFollowsItsClaim(t *testing.T) {
	t.Parallel()
	r, i := smallDrive(t), newIssuer(t)
	r.exec(`ALTER TABLE documents ADD org int; UPDATE documents SET org = CASE WHEN id < 'c' THEN 1 WHEN id < 'e' THEN 2 END`)
	r.indexOnce(driveIndex)
	c := r.serve(documents+"    tenant-column: org\n    tenant-claim: org_id\n  all: {union: [documents]}\n", i.flags()...)
	service := c.as("first-key")
	for _, path := range []string{"/v1/documents?count=true", "/v1/documents?count=true" + higher, "/v1/all?count=true"} {
		for claim, want := range map[any]string{1: "ba", "2": "dc", "": "", nil: "", "one": "", "1 OR true": ""} {
			page := c.as(i.token(claims{"org_id": claim})).get(path)
			assert.Equal(t, want, strings.Join(page.ids(), ""), claim)
			assert.Equal(t, len(want), page.Total)
		}
		assert.Equal(t, []string{"d", "c"}, service.get(path+"&user=user:anne&tenant=2").ids())
		assert.Contains(t, service.try(path+"&user=user:anne", "").Message, "tenant is required")
		assert.Contains(t, service.try(path+"&user=user:anne&tenant=one", "").Message, "tenant needs a value")
	}
	anne := c.as(i.token(claims{"org_id": 1}))
	assert.Equal(t, http.StatusForbidden, anne.try("/v1/documents?tenant=2", "").Status)
	assert.Equal(t, http.StatusNotFound, anne.try("/v1/documents/c", "").Status)
	assert.True(t, anne.get("/v1/documents/a/why").Allowed)
	assert.Equal(t, anne.get("/v1/documents/absent/why").Body, anne.get("/v1/documents/c/why").Body)
	assert.False(t, c.as(i.token(claims{"org_id": "one"})).get("/v1/documents/a/why").Allowed)
	for _, path := range []string{"/v1/documents/c/why?user=user:anne", "/v1/documents/c/users?limit=9"} {
		assert.Contains(t, service.get(path+"&tenant=2").Body, "user:anne")
		assert.Equal(t, http.StatusNotFound, service.try(path+"&tenant=1", "").Status, path)
		assert.Contains(t, service.try(path, "").Message, "tenant is required")
		assert.Contains(t, service.try(path+"&tenant=one", "").Message, "tenant needs a value")
	}
}

func TestBigintsCanBeStrings(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewStore(t, workload.Model))
	r.exec(`CREATE TABLE big AS SELECT 9007199254740993 AS id, ARRAY[9007199254740995] AS parts, NULL::bigint AS size`)
	r.write("document:9007199254740993#viewer@user:anne")
	r.indexOnce("--index=document#can_view")
	const listing = "listings:\n  big:\n    type: document\n    table: big\n    fields: {parts: can_view, size: can_view}\n"
	log, err := r.start(listing)
	require.NoError(t, err)
	assert.Contains(t, log, "set as-string: [id, parts, size]")
	assert.Contains(t, r.serve(listing).get("/v1/big?user=user:anne").Body, `{"id":9007199254740993,`)

	const asStrings = listing + "    as-string: [id, parts, size]\n"
	log, err = r.start(asStrings)
	require.NoError(t, err)
	assert.NotContains(t, log, "as-string")
	assert.JSONEq(t, `{"id": "9007199254740993", "parts": ["9007199254740995"], "size": null}`,
		r.serve(asStrings).get("/v1/big/9007199254740993?user=user:anne").Body)
}

var searchAdvice = regexp.MustCompile(`the search has no index.* advice=(".*")`)

func TestTheAdvisedSearchIndexIsUsed(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.exec(`CREATE VIEW recent AS SELECT * FROM documents`)
	r.indexOnce(driveIndex)
	for _, listing := range []string{documents + "    full-text: english\n", documents} {
		log, err := r.start(strings.Replace(listing, "public.documents", "recent", 1))
		require.NoError(t, err)
		assert.Regexp(t, searchAdvice, log)
		assert.NotContains(t, log, "CREATE INDEX", "a view takes none")

		log, err = r.start(listing)
		require.NoError(t, err)
		require.Regexp(t, searchAdvice, log)
		advice, err := strconv.Unquote(searchAdvice.FindStringSubmatch(log)[1])
		require.NoError(t, err)
		r.exec(advice)
		log, err = r.start(listing)
		require.NoError(t, err)
		assert.NotRegexp(t, searchAdvice, log)
		assert.Equal(t, []string{"a"}, r.serve(listing).get("/v1/documents?user=user:anne&q=secret").ids())
	}
	for key, want := range map[string]string{"full-text: klingon": "klingon", "where: gone IS NULL": "gone", "permissions: [can_fly]": "document#can_fly"} {
		_, err := r.start(documents + "    " + key + "\n")
		assert.ErrorContains(t, err, want)
	}
}

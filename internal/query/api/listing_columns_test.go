package api_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

// sharedDocuments gives anne a document for each letter.
func (r rig) sharedDocuments(letters string) {
	for _, id := range letters {
		r.write("document:" + string(id) + "#viewer@user:anne")
	}
}

// letters follows the cursors from one row to the next. It stops a walk that goes in circles.
func (c client) letters(path string) (ids string) {
	c.Helper()
	page := c.get(path + "&limit=1")
	for ids = strings.Join(page.ids(), ""); page.NextCursor != "" && len(ids) < 20; ids += strings.Join(page.ids(), "") {
		page = c.get(path + "&limit=1&cursor=" + page.NextCursor)
	}
	return ids
}

func TestPagesOfUnusualColumns(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewStore(t, workload.Model))
	r.exec(`CREATE TYPE version AS (major int, minor int); CREATE SCHEMA aside; CREATE EXTENSION citext SCHEMA aside;
		CREATE TABLE documents (id text PRIMARY KEY, v version, name aside.citext, n int NOT NULL, day date);
		INSERT INTO documents VALUES ('a', '(1,1)', 'a', 1, '2025-01-01'), ('b', '(2,)', 'B', 2, '2025-01-02'),
			('c', '(,)', 'c', 3, '2025-01-03'), ('d', NULL, 'D', 4, '2025-01-04')`)
	r.sharedDocuments("abcd")
	r.indexOnce(driveIndex)
	c := r.serve(`listings: {documents: {type: document, table: documents, sort: [v, name, n, day], filter: [v, name],
  fields: {v: can_view, name: can_view, n: can_view, day: can_view}}}`)
	const path = "/v1/documents?user=user:anne&"
	for query, want := range map[string]string{
		"sort=v": "abcd", "sort=-v": "dcba", "v[null]=true": "d", "v[null]=false": "abc", "sort=name&name[gte]=c": "cd",
	} {
		assert.Equal(t, want, c.letters(path+query), query)
	}

	r.exec(`ALTER TABLE documents ALTER n DROP NOT NULL; UPDATE documents SET n = NULL WHERE id = 'a'`)
	assert.Equal(t, "bcda", c.letters(path+"sort=n"), "straight after a migration")
	r.exec(`ALTER TABLE documents ALTER day TYPE timestamptz USING day + interval '5 hours'`)
	assert.Equal(t, "abcd", c.letters(path+"sort=day"), "straight after a migration")
}

func TestAUnionsTiesMayRunAgainstItsSortKey(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewStore(t, workload.Model))
	r.exec(`CREATE TABLE documents AS SELECT chr(96 + n) AS id, n AS rank FROM generate_series(1, 6) n; CREATE TABLE folders AS SELECT 1 AS id, 0 AS rank`)
	r.sharedDocuments("abcdef")
	r.write("folder:1#viewer@user:anne")
	r.indexWithSortKeys("sort-key:\n  - document=documents.rank\n", "--index=document#can_view,folder#viewer")
	c := r.serve(`listings:
  documents: {type: document, table: documents, sort: [rank, id], fields: {rank: can_view}}
  folders: {type: folder, relation: viewer, table: folders, sort: [rank, id], fields: {rank: viewer}}
  drive: {union: [folders, documents]}`)
	assert.Equal(t, "1abcdef", c.letters("/v1/drive?user=user:anne&sort=rank,-id"))
	assert.Equal(t, "fedcba1", c.letters("/v1/drive?user=user:anne&sort=-rank,id"))
}

func TestAnswersThatCouldLackASkippedIDSaySo(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewStore(t, workload.Model))
	r.exec(`CREATE TABLE documents AS SELECT unnest('{1,legacy}'::text[]) AS id; CREATE TABLE numbered AS SELECT 1 AS id`)
	r.write("document:1#viewer@user:7", "document:legacy#viewer@user:7", "document:1#viewer@user:robot")
	r.indexOnce("--index=document#can_view", "--id-type=document=bigint,user=bigint")
	c := r.serve(`listings: {documents: {type: document, table: documents}, numbered: {type: document, table: numbered}}`)
	for path, complete := range map[string]bool{
		"/v1/documents?user=user:7": false, "/v1/documents/1/users": false,
		"/v1/numbered?user=user:7": true, // its column cannot hold such an id
	} {
		page := c.get(path)
		assert.Equal(t, 1, len(page.Items)+len(page.Users), path)
		assert.Equal(t, complete, page.Complete, path)
	}
}

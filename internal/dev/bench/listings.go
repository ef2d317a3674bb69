package main

import (
	"fmt"
	"strings"
)

// What a drive's front end needs beyond "My Documents".
const (
	driveIndex    = "document#can_edit,document#editor,document#owner,folder#can_view"
	driveListings = `listings:
  documents: &documents
    {type: document, table: public.documents, sort: [-created_at], filter: [created_at], search: [title], full-text: english,
     fields: {title: can_view, created_at: can_view}}
  buttons: {<<: *documents, permissions: [can_edit, editor, owner]}
  folders: {<<: *documents, type: folder, table: public.folders}
  drive: {union: [folders, documents]}
`
	matches = ` WHERE to_tsvector('english', title) @@ websearch_to_tsquery('english', $1)`
)

// createFolders gives the application a table of folders, and both tables what full-text search needs.
func (p *pages) createFolders() {
	must(p.pool.Exec(p.ctx, `CREATE TABLE IF NOT EXISTS folders AS
			SELECT DISTINCT ON (folder_id) folder_id AS id, 'Folder ' || folder_id AS title, created_at FROM documents;
		CREATE UNIQUE INDEX IF NOT EXISTS folders_id ON folders (id);
		CREATE INDEX IF NOT EXISTS folders_created_at ON folders (created_at, id);
		CREATE INDEX IF NOT EXISTS documents_words ON documents USING gin (to_tsvector('english', title));
		ANALYZE folders, documents`))
}

// listings times each feature of a listing beside the plain page.
func (p *pages) listings(name, layout string) {
	server := p.serve(layout, driveListings)
	defer server.Terminate()
	plain := func() { server.page("documents", p.members.draw(), "") }
	for _, feature := range []struct {
		name, listing, query, rest string
		target                     float64
	}{
		{"three permissions", "buttons", "", newest, 2},
		{"a date range", "documents", "&created_at[gte]=2024-06-01&created_at[lt]=2024-12-01",
			`WHERE created_at >= '2024-06-01' AND created_at < '2024-12-01'` + newest, 1.5},
	} {
		took, alone := p.against(layout, p.members, feature.rest, func(user string) []string {
			return ids(server.page(feature.listing, user, feature.query).Items)
		}, plain)
		p.report.within(name+feature.name, took.median(), "the plain page", alone.median(), feature.target)
	}
	both := sample(1000, 5, func() { server.page("drive", p.members.draw(), "") }, plain)
	p.report.within(name+"a union of two listings", both[0].median(), "the plain page", both[1].median(), 2.5)

	// Each member looks for the number in the title of a document that they see.
	const searches = 300
	users, words := make([]string, searches), make([]string, searches)
	for i := range users {
		users[i] = p.members.draw()
		words[i] = strings.TrimPrefix(server.page("documents", users[i], "").Items[0].Title, "Report ")
	}
	free, n := p.unauthorized(`SELECT * FROM (`+columns+matches+` OFFSET 0) d`+newest), 0 // unpinned, it may walk the whole sort index
	both = sample(searches, 5, func() {
		n = (n + 1) % searches
		if len(server.page("documents", users[n], "&q="+words[n]).Items) == 0 {
			check(fmt.Errorf("%s did not find %s", users[n], words[n]))
		}
	}, func() { p.get(free + "?q=" + words[n]) })
	p.report.within(name+"a rare word", both[0].median(), "with no authorization", both[1].median(), 3)
}

// Package frameworks has no code of its own. Its tests run the snippets of docs/frameworks.md.
//
// Each application is put together from the code blocks marked file=FRAMEWORK/NAME on that page, and from
// what the page leaves out: testdata/LANGUAGE has an OpenFGA client, and testdata/FRAMEWORK the rest.
// Given a user, an application prints the ids of each page on a line. It then creates a document, and
// prints whether the index caught up, and the first page again.
package frameworks

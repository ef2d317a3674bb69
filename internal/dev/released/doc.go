// Package released tests the two promises to users of release eb2256d: what it stored opens whole,
// and every name that it made public is still there.
//
// The files in testdata/eb2256d were written by that release's own programs, so the tests need no
// git history. To write them again, with those programs in DIR and pg_dump installed:
//
//	go test ./internal/dev/released -run TestRecord -tags record -programs DIR
package released

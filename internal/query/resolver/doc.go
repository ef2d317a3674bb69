// Package resolver decides who answers a question about access, the index or OpenFGA, and gives the
// answer as SQL that callers join with their own.
//
// Its invariants:
//
//   - Rows of the index are trusted only if the statement that read them also read the index's
//     definition, how far it is synced for that subject, and the database's clock, and all were in
//     order. Otherwise the whole question is asked again, of OpenFGA.
//   - Any other row of the index is a candidate, which counts only once OpenFGA has confirmed it.
//   - An answer that may lack something says so. One that may hold too much is an error.
//   - Every call to OpenFGA passes one limiter, so that a dead indexer cannot flood it.
package resolver

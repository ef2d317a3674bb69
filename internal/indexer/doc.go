// Package indexer runs the loop that keeps each store's index up to date.
//
// For each store, an Indexer contends for a lease in Postgres. While it holds the lease it runs
// pipelines, one after another. A pipeline loads the index from the mirror, rebuilds the rows if
// their definition has changed, and then follows the feed. Each transaction commits tuples, rows,
// cursor and events together, and fails unless the lease is still held.
//
// There is one way to recover: whatever goes wrong with Postgres ends the pipeline, and the next
// starts from what was committed. A new model, a repair and a lost token end it in the same way.
// An outage of OpenFGA does not; the pipeline waits, and synced_at stands still.
package indexer

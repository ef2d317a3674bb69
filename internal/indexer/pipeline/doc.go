// Package pipeline carries one store's changes from OpenFGA into the tables and on to NATS.
//
// A pipeline first opens (open.go): it loads the index from the mirror, and rebuilds the rows if
// their definition has changed (rebuild.go), in the old shape if a new one has to wait (reshape.go).
// Then it follows. A revocation is
//
//	read                   in watch.go, from the feed
//	evaluated and written  in follow.go, by package materialize
//	published              in events.go, from the outbox
//
// Each transaction commits tuples, rows, cursor and events together, and fails unless the lease is still held.
//
// There is one way to recover: whatever goes wrong with Postgres ends the pipeline, and the next
// starts from what was committed. A new model, a repair and a rejected cursor end it in the same way.
// An outage of OpenFGA does not; the pipeline waits, and synced_at stands still.
package pipeline

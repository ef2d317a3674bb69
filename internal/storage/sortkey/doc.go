// Package sortkey keeps columns of the application's tables in the index, and defines the functions that page by them.
//
// Each key has four private tables:
//
//	queue   ids whose rows have changed; a trigger on the application's table appends them
//	keys    a copy of (id, key), into which the leader folds the queue
//	sorted  the grants joined with keys, in the order of (audience, relation, key, id)
//	counts  the rows of sorted, by audience and relation
//
// Triggers on the grants keep sorted in step within the transaction that changes access. They read only
// the copy, so a lock on the application's table stops no revocation, and a wrong key grants nothing.
//
// A page leaves queued ids out of sorted and reads their rows directly, so it is exact with no indexer running.
// What no row trigger sees (TRUNCATE, a new partition, a trigger that was disabled) changes the table's
// signature in pg_catalog. Pages then use the plain join, until the leader has compared the copy with the table.
package sortkey

// Package layout stores the engine's values as rows, and defines the SQL that users call.
//
// A value first becomes Rows: the subjects that the public name shows, and three hidden parts for what
// it cannot show (see package catalog). Both kinds are stored as audiences, and only those are ever read.
// The flat layout also writes the shown part out as a real table; in the compact layout that name is a view.
//
// A Table's memory runs ahead of the database once a Plan is queued. If that transaction fails,
// the Table must be thrown away.
package layout

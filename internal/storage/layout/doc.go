// Package layout stores the engine's values as rows, in the flat or the compact layout.
//
// A value first becomes Rows: the subjects of the public table, and three hidden parts for what
// that table cannot show (see package catalog). The public part goes to one sheet and the hidden
// parts to another. A sheet is a set of (subject, relation, object), and is the only thing that
// the two layouts do differently: the functions, the events and the comparisons are shared.
//
// A Table's memory runs ahead of the database once a Plan is queued. If that transaction fails,
// the Table must be thrown away.
package layout

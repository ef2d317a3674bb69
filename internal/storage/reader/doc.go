// Package reader holds the SQL with which queryapi reads an index's private tables, alone or joined with
// one of the application's. It decides nothing: the resolver says which rows to trust, and judges the State
// that each statement reads along with its answer.
//
// Every statement is planned once for all subjects, so its shape must suit them all. Each OFFSET 0 keeps
// a subquery apart from the query around it, which stops the planner from choosing another join.
// Values are always parameters, never SQL text.
package reader

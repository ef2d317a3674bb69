// Package feed turns OpenFGA's ReadChanges into a stream that loses nothing.
//
// OpenFGA gives a change its place in the log before the change's transaction starts. So a slow
// commit lands behind a token that was already handed out, and the log's order is not the order
// of commits. The feed rests on one assumption: a change commits within a window of the time
// that its place stands for. Scheduled reconciliation catches what breaks it.
//
//   - For latency, the feed follows the newest token.
//   - For completeness, it re-reads from a token at least a window old. Only a finished re-read
//     vouches for a time, and only that old token is offered as the cursor.
//   - An entry is believed only when it is provably its tuple's newest change: it is the tuple's
//     only new entry, and a whole re-read has passed without seeing it since the tuple last changed.
//     Otherwise a Read with higher consistency settles what the tuple holds.
//   - After a start, entries that may have been applied before are settled unless the mirror agrees.
//   - A batch ends only at the end of the log, so a page that splits a Write does not split it here.
//   - A long part of the log, whether new or re-read, is read in several stretches at once.
//
// Outages are retried inside Poll. After an error from Poll the feed is spent; start a new one
// from the last cursor that was stored or, after openfga.ErrBadPosition, read the store again.
package feed

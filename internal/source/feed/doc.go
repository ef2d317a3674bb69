// Package feed turns OpenFGA's ReadChanges into a stream that loses nothing.
//
// OpenFGA gives a change its place in the log before the change's transaction starts. So a slow
// commit lands behind a token that was already handed out, and the log's order is not the order
// of commits. The feed rests on one assumption: a change commits within a window of the time
// that its place stands for.
//
//   - It follows the newest token, and delivers what that brings at once, in batches of bounded
//     size that split no Write (follow.go). A backlog is read in parallel (backlog.go).
//   - It remembers the recent part of the log as segments (history.go), and reads those again in
//     the background to find late commits (due.go, reread.go). Following never waits for a long re-read.
//   - It vouches for a time only when every unsettled segment, and the end of the log, was read after it.
//   - A segment is settled when a re-read began after the log itself showed an entry a whole window
//     newer. No clock of ours decides that, so a stalled replica cannot hide a late commit. The
//     cursor is the end of the settled segments.
//   - An entry is believed only when it is provably its tuple's newest change. Otherwise a Read with
//     higher consistency settles what the tuple holds (settle.go).
//   - When entries visibly reach the log late, it vouches for a time that much earlier (delay.go).
//
// Outages are retried inside. After an error the feed is spent: start a new one from the last cursor
// that was stored or, after openfga.ErrBadPosition, read the store again from Begin.
package feed

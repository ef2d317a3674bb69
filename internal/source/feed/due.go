package feed

import (
	"slices"
	"time"
)

// A re-read is kept short, so that synced_at moves steadily however much the window holds.
const (
	maxRereadPages = 8 * parallelReads
	maxAuditPages  = 8
)

// Segments that are older than the window are audited: read again, but rarely.
const (
	minAuditPause     = 2 * time.Second
	auditPausePerPage = 250 * time.Millisecond
)

// selection is the segments of one re-read.
type selection struct {
	segments []*segment        // in the log's order
	closing  map[*segment]bool // those that it settles
	covers   time.Time         // afterwards, every segment that may still change has been read since this time
}

// selectDue picks what a re-read that begins now covers. Of too many segments it takes those that were read longest ago.
func (h *history) selectDue(now time.Time, pageSize int) selection {
	chosen := selection{closing: map[*segment]bool{}, covers: now}
	if h.window == 0 {
		return chosen
	}
	h.scheduleAudit(now, pageSize)
	var due, audited []*segment
	closed := h.closed()
	for i, s := range h.segments {
		age := s.readAt.Sub(s.foundAt)
		// By our clock nothing more can land in it, but the log has not moved on: the store is
		// idle, or its replica has stalled. Look again at growing intervals.
		resting := i >= closed && age >= h.window && now.Sub(s.readAt) < max(minAuditPause, age/2)
		switch {
		case !s.settled && !resting:
			due, chosen.closing[s] = append(due, s), i < closed
		case s.readAt.Before(h.auditBegan):
			audited = append(audited, s)
		}
	}
	due, postponed := longestUnread(due, maxRereadPages*pageSize)
	if len(postponed) > 0 {
		chosen.covers = postponed[0].readAt
	}
	audited, _ = longestUnread(audited, maxAuditPages*pageSize)
	taken := count(slices.Concat(due, audited))
	chosen.segments = slices.DeleteFunc(slices.Clone(h.segments), func(s *segment) bool { return taken[s] == 0 })
	return chosen
}

// scheduleAudit begins the next audit after a pause that grows with its cost.
func (h *history) scheduleAudit(now time.Time, pageSize int) {
	entries := 0
	for _, s := range h.segments {
		if s.readAt.Sub(s.foundAt) >= h.window {
			entries += len(s.entries)
		}
	}
	if now.Sub(h.auditBegan) >= max(minAuditPause, auditPausePerPage*time.Duration(entries/pageSize)) {
		h.auditBegan = now
	}
}

// longestUnread sorts segments by their last read, and splits them after so many entries.
func longestUnread(segments []*segment, entries int) (first, rest []*segment) {
	slices.SortStableFunc(segments, func(a, b *segment) int { return a.readAt.Compare(b.readAt) })
	n := 0
	for ; n < len(segments) && entries > 0; n++ {
		entries -= len(segments[n].entries)
	}
	return segments[:n], segments[n:]
}

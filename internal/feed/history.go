package feed

import (
	"hash/maphash"
	"slices"
	"time"

	"github.com/fgaindex/fgaindex/internal/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// history remembers the entries that a re-read will meet again.
type history struct {
	marks []mark         // oldest first; never empty
	seen  map[uint64]int // how often each entry is in the log after the oldest mark; coarse timestamps make twins
	last  uint64         // the entry at the newest mark
	seed  maphash.Seed
}

// mark is where the log ended at some time.
type mark struct {
	position openfga.Position
	at       time.Time
	entries  []uint64 // first seen by the scan that ended here
}

func newHistory(from openfga.Position) history {
	return history{marks: []mark{{position: from}}, seen: map[uint64]int{}, seed: maphash.MakeSeed()}
}

// identify stands in for the id that entries lack.
func (h *history) identify(e openfga.Entry) uint64 {
	return maphash.Comparable(h.seed, struct {
		tuple.Change
		time int64
	}{e.Change, e.Time.UnixNano()})
}

// record takes a scan that began at marks[from]. It is not whole, and is ignored, if it stopped short of the newest mark.
func (h *history) record(from int, entries []openfga.Entry, end openfga.Position) (found findings, whole bool) {
	behind := h.marks[from].position != h.marks[len(h.marks)-1].position
	met := make(map[uint64]int, len(entries))
	var fresh []uint64
	var id uint64
	for _, e := range entries {
		id = h.identify(e)
		if met[id]++; behind && met[id] <= h.seen[id] {
			found.late = len(fresh)
		} else {
			found.entries, fresh = append(found.entries, e), append(fresh, id)
		}
	}
	if behind && met[h.last] == 0 {
		return findings{}, false
	}
	if len(fresh) > 0 {
		for _, id := range fresh {
			h.seen[id]++
		}
		h.marks, h.last = append(h.marks, mark{position: end, at: time.Now(), entries: fresh}), id
	}
	return found, true
}

// forget moves the oldest mark up to the last one that was made by the given time.
func (h *history) forget(before time.Time) {
	n := 0
	for ; n+1 < len(h.marks) && !h.marks[n+1].at.After(before); n++ {
		for _, id := range h.marks[n+1].entries {
			if h.seen[id]--; h.seen[id] == 0 {
				delete(h.seen, id)
			}
		}
		h.marks[n+1].entries = nil
	}
	h.marks = slices.Delete(h.marks, 0, n)
	if n > 0 && len(h.seen) == 0 {
		h.seen = map[uint64]int{} // a map never shrinks
	}
}

package feed

import (
	"hash/maphash"
	"slices"
	"time"

	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// history remembers the entries that a re-read will meet again.
type history struct {
	marks []mark         // oldest first; never empty
	seen  map[uint64]int // how often each entry is in the log after the oldest mark; coarse timestamps make twins
	seed  maphash.Seed
}

// mark is the end of a page, and when it was read.
type mark struct {
	position openfga.Position
	at       time.Time
	last     uint64    // the entry just before it
	length   int       // entries since the mark before
	entries  []uint64  // to forget with it
	giveUp   time.Time // unless zero, a search for last has missed it once the log's time is past this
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

// record takes entries read again from behind the newest mark, and the pages that follow it.
func (h *history) record(behind []openfga.Entry, ahead []page) (found findings) {
	newest := h.marks[len(h.marks)-1]
	met := make(map[uint64]int, len(behind))
	var late []uint64
	for _, e := range behind {
		id := h.identify(e)
		if met[id]++; met[id] > h.seen[id] {
			found.entries, late = append(found.entries, e), append(late, id)
		}
	}
	if found.late = len(late); late != nil {
		h.add(mark{position: newest.position, at: newest.at, last: newest.last, entries: late})
	}
	for _, p := range ahead {
		ids := make([]uint64, len(p.entries))
		for i, e := range p.entries {
			ids[i] = h.identify(e)
		}
		h.add(mark{position: p.end, at: p.read, last: ids[len(ids)-1], length: len(ids), entries: ids})
		found.entries = append(found.entries, p.entries...)
	}
	return found
}

func (h *history) add(m mark) {
	for _, id := range m.entries {
		h.seen[id]++
	}
	h.marks = append(h.marks, m)
}

// lastMarks gives the newest marks, enough of them to span so many entries.
func (h *history) lastMarks(entries int) []mark {
	from := len(h.marks) - 1
	for ; from > 0 && entries > 0; from-- {
		entries -= h.marks[from].length
	}
	return h.marks[from:]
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

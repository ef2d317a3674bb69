package events

import (
	"encoding/json"
	"math"
)

// Split divides an event into parts whose bodies have at most maxBytes, whatever Seq they get.
// Each pair of a user and an object is in exactly one part. Only a part with a single user
// and a single object can be larger; Relay sends a reset for it if the server refuses it.
// The parts share e's slices.
func Split(e Event, maxBytes int) []Event {
	empty := e
	empty.Seq, empty.Users, empty.Objects = math.MaxInt64, nil, nil
	room := maxBytes - len(empty.body()) - len(`,"users":[],"objects":[]`)
	users, objects := measure(e.Users), measure(e.Objects)
	if users.total+objects.total <= room {
		return []Event{e}
	}
	// Parts are fewest when users and objects get half the room each, unless one side needs less.
	forUsers := min(max(room/2, room-objects.total), room-objects.largest)
	var parts []Event
	for _, u := range users.cut(forUsers) {
		for _, o := range objects.cut(room - u.total) {
			part := e
			part.Users, part.Objects = u.ids, o.ids
			parts = append(parts, part)
		}
	}
	return parts
}

func (e Event) body() []byte {
	body, _ := json.Marshal(e) // strings and a number always encode
	return body
}

// measured is a list of ids with the bytes that each takes in a JSON array.
type measured struct {
	ids            []string
	sizes          []int
	total, largest int
}

func measure(ids []string) measured {
	m := measured{ids: ids, sizes: make([]int, len(ids))}
	for i, id := range ids {
		quoted, _ := json.Marshal(id) // a string always encodes
		m.sizes[i] = len(quoted) + len(",")
		m.total += m.sizes[i]
		m.largest = max(m.largest, m.sizes[i])
	}
	return m
}

// cut gives runs of at most room bytes, or of one id. An empty list is one empty run.
func (m measured) cut(room int) []measured {
	var runs []measured
	start, total := 0, 0
	for i, size := range m.sizes {
		if i > start && total+size > room {
			runs = append(runs, measured{ids: m.ids[start:i:i], total: total})
			start, total = i, 0
		}
		total += size
	}
	return append(runs, measured{ids: m.ids[start:], total: total})
}

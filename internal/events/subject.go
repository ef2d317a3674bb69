package events

import (
	"fmt"
	"strings"
)

// Stream is the JetStream stream that holds every store's events.
const Stream = "FGAINDEX"

const subjectRoot = "fgaindex."

// AllSubjects matches every event.
const AllSubjects = subjectRoot + ">"

// Subjects matches every event of a store.
func Subjects(storeID string) string { return subjectRoot + escape(storeID) + ".>" }

// Subject is where the event is published.
func (e Event) Subject(storeID string) string {
	if e.Op == Reset {
		return subjectRoot + escape(storeID) + ".reset"
	}
	kind := ".access."
	if e.Op == Audiences {
		kind = ".audiences."
	}
	return subjectRoot + escape(storeID) + kind + escape(e.Type) + "." + escape(e.Relation)
}

// escape makes one token of any name, and different tokens of different names.
func escape(name string) string {
	var token strings.Builder
	for _, b := range []byte(name) {
		if 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' || '0' <= b && b <= '9' || b == '_' || b == '-' {
			token.WriteByte(b)
		} else {
			fmt.Fprintf(&token, "%%%02X", b)
		}
	}
	return token.String()
}

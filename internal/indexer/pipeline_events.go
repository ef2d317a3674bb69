package indexer

import (
	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/events"
	"github.com/fgaindex/fgaindex/internal/indexer/materialize"
)

// unseenConditions is the reason for a reset where rows were compared, which cannot show that a candidate's condition changed.
const unseenConditions = "conditional access may have changed"

// Beyond maxEventIDs users and objects in one transaction, dropping a cache is cheaper than mending it.
// An event's body stays below maxEventBytes even if the server takes more, which bounds the outbox's size.
const (
	maxEventIDs   = 100_000
	maxEventBytes = 256 << 10
)

// announce queues the events for some rows, or a reset if there is a reason for one, and reports whether there were any.
func (n *session) announce(b *pgx.Batch, written materialize.Written, reset string) bool {
	wasOn := n.cursor.EventsOn
	if n.cursor.EventsOn = n.publisher != nil; !n.cursor.EventsOn {
		return false
	}
	if !wasOn && reset == "" {
		reset = "events were turned on"
	}
	var list []events.Event
	ids := 0
	for _, plan := range written {
		if reset != "" {
			break
		}
		for _, e := range plan.Events() {
			if ids += len(e.Users) + len(e.Objects); ids > maxEventIDs {
				reset = "a change was too large to list"
				break
			}
			list = append(list, events.Split(e, min(maxEventBytes, n.publisher.MaxPayload()))...)
		}
	}
	if reset != "" {
		list = []events.Event{{Op: events.Reset, Reason: reset}}
	}
	n.cursor.EventSeq = n.outbox.Add(b, n.cursor.EventSeq, list)
	return len(list) > 0
}

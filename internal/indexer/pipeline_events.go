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

// queueEvents queues the events for some rows, or a reset if there is a reason for one, and reports whether there were any.
func (p *pipeline) queueEvents(b *pgx.Batch, written materialize.Written, reset string) bool {
	wasOn := p.cursor.EventsOn
	if p.cursor.EventsOn = p.publisher != nil; !p.cursor.EventsOn {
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
			list = append(list, events.Split(e, min(maxEventBytes, p.publisher.MaxPayload()))...)
		}
	}
	if reset != "" {
		list = []events.Event{{Op: events.Reset, Reason: reset}}
	}
	p.cursor.EventSeq = p.outbox.Add(b, p.cursor.EventSeq, list)
	return len(list) > 0
}

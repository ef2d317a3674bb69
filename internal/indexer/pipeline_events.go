package indexer

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/events"
	"github.com/fgaindex/fgaindex/internal/indexer/materialize"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
)

// unseenConditions is the reason for a reset where rows were compared, which cannot show that a candidate's condition changed.
const unseenConditions = "conditional access may have changed"

// Beyond maxEventIDs users and objects in one transaction, dropping a cache is cheaper than mending it.
// An event's body stays below maxEventBytes even if the server takes more, which bounds the outbox's size.
const (
	maxEventIDs   = 100_000
	maxEventBytes = 256 << 10
)

var eventOps = map[layout.ChangeKind]events.Op{
	layout.Gained: events.Grant, layout.Lost: events.Revoke, layout.Unshown: events.Invalidate, layout.Regranted: events.Audiences,
}

// queueEvents queues the events for some rows, or a reset if there is a reason for one, and reports whether there were any.
func (p *pipeline) queueEvents(b *pgx.Batch, written materialize.Written, reset string) bool {
	wasOn := p.cursor.EventsOn
	if p.cursor.EventsOn = p.publisher != nil; !p.cursor.EventsOn {
		return false
	}
	if !wasOn && reset == "" {
		reset = "events were turned on"
	}
	if !wasOn && p.rewound {
		reset = "the database was restored, or failed over"
	}
	p.rewound = p.rewound && !wasOn
	var list []events.Event
	ids := 0
	for _, plan := range written {
		if reset != "" {
			break
		}
		for _, c := range plan.Changes() {
			e := events.Event{Op: eventOps[c.Kind], Type: c.ObjectType, Relation: c.Relation, Users: c.Subjects, Objects: c.Objects, Audiences: c.Audiences}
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

func (p *pipeline) noteRewind() {
	p.log.Warn("the database has been restored or has failed over; going on from what it holds, with a new epoch of events")
	p.rewound = true
}

// relayEvents publishes the outbox until ctx ends. If the stream shows that the database has
// lost commits, it publishes nothing, and makes the next commit end the pipeline.
func (p *pipeline) relayEvents(ctx context.Context, epoch string) {
	if p.publisher.StreamIsAhead(ctx, p.ID, epoch, p.outbox) {
		p.history.MarkRewound()
		return
	}
	p.publisher.Relay(ctx, p.ID, epoch, p.outbox, p.published)
}

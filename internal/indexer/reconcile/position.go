package reconcile

import (
	"github.com/fgaindex/fgaindex/internal/source/feed"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// FeedCursor gives the feed's cursor for a stored position.
func FeedCursor(p postgres.FeedPosition) feed.Cursor {
	return feed.Cursor{Position: openfga.Position{Token: p.Token, Start: p.Start}, Newest: p.Newest, Anchor: p.Anchor, Delay: p.Delay}
}

package listing

import (
	"encoding/base64"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/storage/pager"
)

// cursor is the place of an item at the edge of a page. It holds only what that item showed, and grants nothing.
type cursor struct {
	Of        string    `json:"o"` // the listing and sort that it belongs to
	Key       *string   `json:"k,omitempty"`
	MoreKeys  []*string `json:"m,omitempty"`
	ID        string    `json:"i"`
	Member    string    `json:"u,omitempty"` // the item's listing, in a union
	Backward  bool      `json:"b,omitempty"` // it leads to the page before the item
	Inclusive bool      `json:"e,omitempty"` // the item belongs to the page that it leads to
}

var errCursor = resolver.Invalid("cursor is not a next_cursor or prev_cursor of this listing and sort: pass it back unchanged, or leave it out")

func (c cursor) String() string {
	encoded, _ := json.Marshal(c) // it is plain data
	return base64.RawURLEncoding.EncodeToString(encoded)
}

// parseCursor gives nil for the first page.
func parseCursor(text, of string) (*cursor, error) {
	if text == "" {
		return nil, nil
	}
	var c cursor
	encoded, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || json.Unmarshal(encoded, &c) != nil || c.Of != of {
		return nil, errCursor
	}
	return &c, nil
}

// cursorOf is the Of of the cursors for a sort.
func (l *Listing) cursorOf(sorts []sort) string {
	of := l.Name
	for _, s := range sorts {
		of += "{" + s.column + " " + strconv.FormatBool(s.descending) + "}"
	}
	return of
}

func (l *Listing) cursorAt(of string, it item, backward bool) cursor {
	c := cursor{Of: of, ID: it.ID, Backward: backward}
	if len(it.Keys) > 0 {
		c.Key, c.MoreKeys = it.Keys[0], it.Keys[1:]
	}
	if l.IsUnion() {
		c.Member = it.from.Name
	}
	return c
}

// turned leads the other way from the same place. It is for a page that has no item to take a cursor from.
func (c cursor) turned() cursor {
	c.Backward, c.Inclusive = !c.Backward, !c.Inclusive
	return c
}

// resume starts each member's query at a cursor. Items that tie on all keys go by member and then by id.
// So of the ties with the cursor's item, an earlier member has served all and a later one none.
func (l *Listing) resume(c *cursor, queries []*pager.Query) error {
	owner := slices.IndexFunc(l.Members, func(m *Listing) bool { return m == l || m.Name == c.Member })
	keys, sorted := append([]*string{c.Key}, c.MoreKeys...), len(queries[0].Order.Keys)
	if owner < 0 || len(keys) != max(1, sorted) {
		return errCursor
	}
	for i, q := range queries {
		if c.Backward {
			q.Order = q.Order.Reversed()
		}
		q.After = &pager.Position{Keys: keys[:sorted], Inclusive: (i > owner) != q.Order.Descending}
		if i == owner {
			q.After.ID, q.After.Inclusive = &c.ID, c.Inclusive
		}
	}
	return nil
}

package listing

import (
	"encoding/base64"
	"encoding/json"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
)

// cursor is the place of the last item of a page. It holds only what that item showed, and grants nothing.
type cursor struct {
	Of  string  `json:"o"` // the listing and sort that it belongs to
	Key *string `json:"k,omitempty"`
	ID  string  `json:"i"`
}

var errCursor = resolver.Invalid("cursor is not a next_cursor of this listing and sort: pass it back unchanged, or leave it out")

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

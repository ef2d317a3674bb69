package api

import (
	"encoding/json"
	"log/slog"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/config"
	"github.com/fgaindex/fgaindex/internal/query/listing"
)

// FuzzListingRequest holds that what passes has only known names, and only text that Postgres can take.
func FuzzListingRequest(f *testing.F) {
	listings, err := listing.New(map[string]config.Listing{"a": {Type: "a", Table: "a", Filter: []string{"at", "tags"}}}, slog.Default())
	require.NoError(f, err)
	route := new(server).listingRoutes(listings[0])[1]
	f.Add("user=user:anne&at[gte]=2025&at=&tags=a&tags=b", `{"limit": 3, "at": {"lt": 1}, "tags[contains]": ["x", null]}`)
	f.Add("q=%00&at[=1", `{"q": "\ud800", "at": {"ne": "\u0000"}}`)
	f.Fuzz(func(t *testing.T, query, body string) {
		var members map[string]json.RawMessage
		if json.Unmarshal([]byte(body), &members) != nil {
			return
		}
		values, filters, err := route.readParameters(query, members)
		if err != nil {
			return
		}
		var texts []string
		for name, given := range values {
			require.Contains(t, route.parameters, name)
			require.Len(t, given, 1)
			texts = append(texts, given...)
		}
		for _, filter := range filters {
			require.Contains(t, listings[0].Filter, filter.Column)
			require.True(t, !filter.Object || json.Valid([]byte(filter.Values[0])))
			texts = append(texts, filter.Values...)
		}
		for _, text := range texts {
			require.True(t, text != "" && utf8.ValidString(text), "%q", text)
			require.NotContains(t, text, "\x00")
		}
	})
}

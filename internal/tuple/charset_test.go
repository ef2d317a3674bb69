package tuple_test

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

func FuzzEscapingLosesNothing(f *testing.F) {
	for _, id := range []string{"anne", "josé", "日本", "a😀000041", `\日"`} {
		f.Add(id)
	}
	latin := tuple.Charset{'é': true}
	f.Fuzz(func(t *testing.T, id string) {
		if !utf8.ValidString(id) || strings.Contains(id, " ") {
			return // OpenFGA has no such id
		}
		context, err := json.Marshal(id)
		require.NoError(t, err)
		original := tuple.Tuple{Key: tuple.Key{Object: "document:" + id, Relation: "viewer", User: "team:" + id + "#member"}, Context: string(context)}
		escaped := latin.Escape(original)

		require.True(t, latin.Holds(escaped.String()+escaped.Context))
		require.Equal(t, !latin.Holds(id), tuple.IsEscaped(escaped.Object))
		require.Equal(t, original.Key, escaped.Unescaped())
		var decoded string
		require.NoError(t, json.Unmarshal([]byte(escaped.Context), &decoded))
		require.Equal(t, id, decoded)
		require.Equal(t, original, tuple.Charset(nil).Escape(original))
	})
}

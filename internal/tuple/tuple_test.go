package tuple

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSplit(t *testing.T) {
	for text, want := range map[string][3]string{
		"user:anne":             {"user", "anne", ""},
		"user:*":                {"user", Wildcard, ""},
		"user:anne@example.com": {"user", "anne@example.com", ""},
		"team:sales#member":     {"team", "sales", "member"},
		"user":                  {"user", "", ""},
	} {
		typ, id, relation := Split(text)
		assert.Equal(t, want, [3]string{typ, id, relation}, text)
	}
}

// OpenFGA allows no # in an object, and no @ in a relation. Anything else must survive the notation.
func FuzzKeySurvivesItsNotation(f *testing.F) {
	f.Add("document:a@b", "viewer", "user:anne@example.com")
	f.Add("document:plan", "viewer", "team:sales#member")
	f.Add("", "", "")
	f.Fuzz(func(t *testing.T, object, relation, user string) {
		key := Key{Object: strings.ReplaceAll(object, "#", ""), Relation: strings.ReplaceAll(relation, "@", ""), User: user}
		require.Equal(t, key, ParseKey(key.String()))
	})
}

package engine_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// FuzzTuples takes a line for each change: a key, perhaps after "-" for a delete or before a space and a context.
// Whatever the text, applying the changes must give what loading the tuples that are left gives.
func FuzzTuples(f *testing.F) {
	f.Add("n:a#viewer@user:anne\nn:b#parent@n:a\nn:a#parent@n:b\n-n:a#viewer@user:anne")
	f.Add("n:a#viewer@user:*\nn:a#blocked@n:b#viewer\nn:b#viewer@user:bob {}\n\nn:#viewer@user:\n#@:")
	f.Add(`n:a#viewer@user:anne {"start":"2031-01-01T00:00:00Z"}` + "\nn:a#blocked@user:Anne\nn:A#parent@n:a\n\n-n:a#blocked@user:Anne")
	m := parse(f, dsl("parent: [n]", "blocked: [user, n#viewer]", "viewer: ([user, user:*, user with later] or viewer from parent) but not blocked"))
	start := func() (*engine.Engine, *engine.Relation) {
		e := engine.New(m.Compile("user", model.Clock{Param: "now", Tick: time.Second}), now)
		e.IgnoreCase(catalog.IgnoredCase{Users: true, Objects: true}, func(string, string) {})
		return e, e.Relation("n", "viewer")
	}
	f.Fuzz(func(t *testing.T, text string) {
		applied, got := start()
		applied.Build()
		left := map[tuple.Key]tuple.Change{}
		for batch := range strings.SplitSeq(text, "\n\n") {
			var changes []tuple.Change
			for line := range strings.SplitSeq(batch, "\n") {
				if c := parseChange(line); wellFormed(c.Key) {
					changes, left[c.Key] = append(changes, c), c
				}
			}
			applied.Apply(changes, now)
		}
		loaded, want := start()
		for _, c := range left {
			if !c.Deleted {
				loaded.Load(c.Tuple)
			}
		}
		loaded.Build()
		for id := range uint32(got.Objects().Len()) {
			object := got.Objects().Name(id)
			require.Equal(t, who(loaded, want, object), who(applied, got, object), object)
		}
		require.Equal(t, loaded.Conditional(), applied.Conditional())
	})
}

func parseChange(line string) (c tuple.Change) {
	line, c.Deleted = strings.CutPrefix(line, "-")
	key, context, conditional := strings.Cut(line, " ")
	c.Key, c.Context = tuple.ParseKey(key), context
	if conditional {
		c.Condition = "later"
	}
	return c
}

// wellFormed leaves out the keys that OpenFGA refuses, and that would be a second way to write another key.
func wellFormed(k tuple.Key) bool {
	return strings.Contains(k.Object, ":") && strings.Contains(k.User, ":") && !strings.HasSuffix(k.User, "#")
}

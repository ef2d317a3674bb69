package engine_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/model"
)

var blocking = dsl("parent: [n]", "blocked: [user, n#member]", "member: [user, n#member]",
	"viewer: ([user, user:*, n#member] or viewer from parent) but not blocked")

func viewers(m *model.Model, ignored catalog.IgnoredCase, keys ...string) (*engine.Engine, *engine.Relation) {
	e := engine.New(m.Compile("user", model.Clock{}), now)
	e.IgnoreCase(ignored, func(string, string) {})
	viewer := e.Relation("n", "viewer")
	build(e, keys...)
	return e, viewer
}

func TestOnlyIDsWithTwoSpellingsLoseTheirRows(t *testing.T) {
	e, viewer := viewers(parse(t, blocking), catalog.IgnoredCase{Users: true}, "n:a#viewer@user:anne", "n:a#viewer@user:bob",
		"n:A#blocked@user:bob", "n:b#viewer@user:anne")
	e.Apply(writes("n:a#blocked@user:Anne"), now)
	require.Equal(t, "anne? bob", who(e, viewer, "a"))
	require.Equal(t, "Anne? anne", who(e, viewer, "b"))
	e.Apply(deletes("n:a#blocked@user:Anne"), now)
	require.Equal(t, "anne bob", who(e, viewer, "a"))
}

// What is certain must hold whether OpenFGA merges the spellings or not, and must not depend on the order of changes.
func TestSpellingsNeverGrantWhatEitherReadingDenies(t *testing.T) {
	m, both, random := parse(t, blocking), catalog.IgnoredCase{Users: true, Objects: true}, rand.New(rand.NewPCG(1, 2))
	objects, users := []string{"a", "A", "b", "B", "c", "d"}, []string{"x", "X", "y"}
	forms := []string{"viewer@user:%[2]s", "viewer@user:%[2]s", "blocked@user:%[2]s", "member@user:%[2]s",
		"viewer@n:%[1]s#member", "blocked@n:%[1]s#member", "member@n:%[1]s#member", "parent@n:%[1]s"}
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	for range 100 {
		live, got := viewers(m, both)
		held := map[string]bool{}
		for range 20 {
			key := "n:" + pick(objects) + "#" + fmt.Sprintf(pick(forms), pick(objects), pick(users))
			if keys := slices.Sorted(maps.Keys(held)); len(keys) > 0 && random.IntN(3) == 0 {
				key = pick(keys)
				live.Apply(deletes(key), now)
				delete(held, key)
			} else {
				live.Apply(writes(key), now)
				held[key] = true
			}
			keys := slices.Sorted(maps.Keys(held))
			lower := slices.Compact(slices.Sorted(strings.FieldsSeq(strings.ToLower(strings.Join(keys, " ")))))
			loaded, want := viewers(m, both, keys...)
			exact, apart := viewers(m, catalog.IgnoredCase{}, keys...)
			folded, merged := viewers(m, catalog.IgnoredCase{}, lower...)
			for _, object := range objects {
				require.Equal(t, who(loaded, want, object), who(live, got, object), keys)
				for _, user := range strings.Fields(who(live, got, object)) {
					if slices.Contains(users, user) {
						require.Contains(t, strings.Fields(who(exact, apart, object)), user, keys)
						require.Contains(t, strings.Fields(who(folded, merged, strings.ToLower(object))), strings.ToLower(user), keys)
					}
				}
			}
		}
	}
}

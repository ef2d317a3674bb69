package engine_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/openfga/language/pkg/go/transformer"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

var now = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)

// dsl gives a model whose one object type, n, has the given relations.
func dsl(relations ...string) string {
	return "model\n  schema 1.1\ntype user\ntype n\n  relations\n    define " + strings.Join(relations, "\n    define ") +
		"\ncondition later(now: timestamp, start: timestamp) { now >= start }"
}

func toJSON(t testing.TB, dsl string) string {
	json, err := transformer.TransformDSLToJSON(dsl)
	require.NoError(t, err)
	return json
}

func parse(t testing.TB, dsl string) *model.Model {
	m, err := model.Parse(toJSON(t, dsl))
	require.NoError(t, err)
	return m
}

func newEngine(t testing.TB, relations ...string) *engine.Engine {
	return engine.New(parse(t, dsl(relations...)).Compile("user", model.Clock{Param: "now", Tick: time.Second}), now)
}

func build(e *engine.Engine, keys ...string) {
	for _, c := range writes(keys...) {
		e.Load(c.Tuple)
	}
	e.Build()
}

func writes(keys ...string) []tuple.Change {
	changes := make([]tuple.Change, len(keys))
	for i, key := range keys {
		changes[i].Key = tuple.ParseKey(key)
	}
	return changes
}

func deletes(keys ...string) []tuple.Change {
	changes := writes(keys...)
	for i := range changes {
		changes[i].Deleted = true
	}
	return changes
}

// who spells a value out, as in "anne bob?": anne for certain and bob possibly. "* -carl" is everyone but carl.
func who(e *engine.Engine, r *engine.Relation, object string) string {
	v := r.Value(r.Objects().ID(object))
	var words []string
	add := func(s *set.Set, suffix string) {
		prefix := ""
		if s.Open() {
			words, prefix = append(words, "*"+suffix), "-"
		}
		for id := range s.All() {
			words = append(words, prefix+e.Subjects.Name(id)+suffix)
		}
	}
	add(v.Certain, "")
	add(new(set.Algebra).Minus(v.Possible, v.Certain), "?")
	slices.Sort(words)
	return strings.Join(words, " ")
}

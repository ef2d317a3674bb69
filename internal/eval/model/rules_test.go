package model_test

import (
	"strings"
	"testing"
	"time"

	"github.com/openfga/language/pkg/go/transformer"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

const drive = `model
  schema 1.1
type user
type bot
type team
  relations
    define member: [user, team#member]
type folder
  relations
    define parent: [folder]
    define viewer: [user, team#member] or viewer from parent
type document
  relations
    define parent: [folder, team]
    define label: [user]
    define blocked: [user]
    define editor: [user, bot, team#member]
    define viewer: [user:*, user with below] or editor
    define can_edit: editor but not blocked
    define can_view: (viewer or viewer from parent) but not blocked
condition below(x: int, limit: int) { x < limit }`

func parse(t *testing.T, dsl string) *model.Model {
	json, err := transformer.TransformDSLToJSON(dsl)
	require.NoError(t, err)
	m, err := model.Parse(json)
	require.NoError(t, err)
	return m
}

func compile(t *testing.T, dsl string) *model.Rules {
	rules := parse(t, dsl).Compile("user", model.Clock{Param: "now", Tick: time.Second})
	for _, relation := range []string{"can_view", "can_edit", "dropped"} {
		rules.Slot("document", relation)
	}
	return rules
}

// A schema stores its fingerprint, and another one makes the indexer compare every row and reset the caches.
func TestFingerprintIsTheOneThatSchemasHaveStored(t *testing.T) {
	require.Equal(t, "f7da92f7815782253ba50e91", compile(t, drive).Fingerprint())
}

func TestFingerprintChangesOnlyWithWhatTheRulesUse(t *testing.T) {
	for edit, matters := range map[[2]string]bool{
		{"label: [user]", "label: [user, bot]"}:                                         false,
		{"type bot", "type bot\ntype other"}:                                            false,
		{"x < limit", "x <= limit"}:                                                     true,
		{"x: int, limit: int", "x: uint, limit: uint"}:                                  true,
		{"blocked: [user]", "blocked: [user, user:*]"}:                                  true,
		{"editor but not blocked", "editor or blocked"}:                                 true,
		{"member: [user, team#member]", "member: [user, user with below, team#member]"}: true,
	} {
		edited := compile(t, strings.Replace(drive, edit[0], edit[1], 1))
		require.Equal(t, matters, edited.Fingerprint() != compile(t, drive).Fingerprint(), edit)
	}
}

func TestOnlyTuplesThatCanMatterHaveLinks(t *testing.T) {
	rules := compile(t, drive)
	for key, matters := range map[string]bool{
		"document:a#editor@team:t#member": true,
		"document:a#parent@folder:f":      true,
		"document:a#parent@team:t":        false, // a team has no viewer
		"document:a#editor@bot:b":         false,
		"document:a#label@user:anne":      false,
	} {
		require.Equal(t, matters, rules.LinksOf(tuple.ParseKey(key)) != nil, key)
	}
}

func TestAdmitsWhatCheckWouldUse(t *testing.T) {
	m := parse(t, drive)
	for _, c := range []struct {
		key, condition, context string
		admitted                bool
	}{
		{"document:a#viewer@user:*", "", "", true},
		{"document:a#viewer@user:anne", "", "", false},
		{"document:a#viewer@user:anne", "below", `{"limit":5}`, true},
		{"document:a#viewer@user:anne", "below", `{"limit":"five"}`, false},
		{"document:a#viewer@user:anne", "below", `{"other":5}`, false},
		{"document:a#editor@user:anne", "below", "", false},
		{"document:a#editor@user:*", "", "", false},
		{"document:a#can_view@user:anne", "", "", false},
	} {
		require.Equal(t, c.admitted, m.Admits(tuple.Tuple{Key: tuple.ParseKey(c.key), Condition: c.condition, Context: c.context}), c)
	}
}

func TestEvaluatePrefersTheTuplesParametersAndNamesMissingOnes(t *testing.T) {
	m, stored := parse(t, drive), tuple.Tuple{Condition: "below", Context: `{"limit":5}`}
	for context, want := range map[string]model.Truth{`{"x":4}`: model.True, `{"x":7,"limit":9}`: model.False, `{"x":"four"}`: model.Unknown} {
		request, err := model.ParseContext(context)
		require.NoError(t, err)
		truth, _ := m.Evaluate(stored, request)
		require.Equal(t, want, truth, context)
	}
	truth, missing := m.Evaluate(stored, nil)
	require.Equal(t, model.Unknown, truth)
	require.Equal(t, []string{"x"}, missing)
}

func TestRequireListsWhatExists(t *testing.T) {
	m := parse(t, drive)
	require.NoError(t, m.Require(catalog.Target{ObjectType: "folder", Relation: "viewer", SubjectType: "user"}))
	require.ErrorContains(t, m.Require(catalog.Target{ObjectType: "folder", Relation: "see", SubjectType: "user"}), "parent, viewer")
	require.ErrorContains(t, m.Require(catalog.Target{ObjectType: "doc", Relation: "viewer", SubjectType: "user"}), "bot, document, folder")
}

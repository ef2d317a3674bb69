package model_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWhichModelsCanDenyForARing(t *testing.T) {
	for view, want := range map[string]bool{
		"[user, team#member] but not owner":          false, // the ring is not subtracted
		"[user] but not groups":                      false, // a plain ring
		"[user] but not teams":                       true,
		"owner or (owner and (owner but not teams))": true,
		"[user] but not view from parent":            true,
		"owner or view from parent":                  false,
	} {
		m := parse(t, `model
  schema 1.1
type user
type group
  relations
    define member: [user, group#member]
type team
  relations
    define member: [user, guild#member]
type guild
  relations
    define member: [user, team#member]
type document
  relations
    define parent: [document]
    define owner: [user]
    define groups: [group#member]
    define teams: [team#member]
    define view: `+view)
		require.Equal(t, want, m.MayDenyForRing("document", "view", "user"), view)
	}
}

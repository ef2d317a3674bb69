package engine_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Package materialize holds the engine to an oracle on random models. These are examples, and the cases that chance does not reach.

func from(start time.Time, key string) tuple.Tuple {
	return tuple.Tuple{Key: tuple.ParseKey(key), Condition: "later", Context: fmt.Sprintf(`{"start":%q}`, start.Format(time.RFC3339))}
}

func TestARevocationReachesAllThatInheritIt(t *testing.T) {
	e := newEngine(t, "parent: [n]", "blocked: [user]", "viewer: ([user, user:*] or viewer from parent) but not blocked")
	viewer := e.Relation("n", "viewer")
	build(e, "n:root#viewer@user:anne", "n:root#viewer@user:bob", "n:a#parent@n:root", "n:a#blocked@user:bob",
		"n:public#viewer@user:*", "n:public#blocked@user:bob")
	require.Equal(t, "anne", who(e, viewer, "a"))
	require.Equal(t, "* -bob", who(e, viewer, "public"))

	e.Apply(deletes("n:root#viewer@user:bob"), now)
	require.Len(t, viewer.TakeChanges(), 1, "bob was blocked on a already")
	e.Apply(deletes("n:root#viewer@user:anne"), now)
	require.Len(t, viewer.TakeChanges(), 2)
	require.Empty(t, who(e, viewer, "a"))
}

func TestARingKeepsNoRemovedMember(t *testing.T) {
	e := newEngine(t, "member: [user, n#member]")
	member := e.Relation("n", "member")
	build(e, "n:a#member@n:b#member", "n:b#member@n:a#member", "n:a#member@user:anne")
	require.Equal(t, "anne", who(e, member, "b"))
	e.Apply(deletes("n:a#member@user:anne"), now)
	require.Empty(t, who(e, member, "a")+who(e, member, "b"))
}

func TestAnUndecidedConditionBlocksAndNeverGrants(t *testing.T) {
	e := newEngine(t, "blocked: [user with later]", "viewer: [user, user with later] but not blocked")
	viewer := e.Relation("n", "viewer")
	e.Load(tuple.Tuple{Key: tuple.ParseKey("n:a#viewer@user:anne"), Condition: "later"})
	e.Load(tuple.Tuple{Key: tuple.ParseKey("n:a#blocked@user:bob"), Condition: "later"})
	build(e, "n:a#viewer@user:bob", "n:a#viewer@user:carl")
	require.Equal(t, "anne? bob? carl", who(e, viewer, "a"))
}

func TestTheLastChangeToAKeyCounts(t *testing.T) {
	const anne, bob = "n:a#viewer@user:anne", "n:a#viewer@user:bob"
	e := newEngine(t, "viewer: [user, user with later]")
	viewer := e.Relation("n", "viewer")
	build(e)
	timed := tuple.Change{Tuple: from(now.Add(time.Hour), anne)}
	e.Apply([]tuple.Change{timed, deletes(bob)[0], writes(bob)[0], timed, deletes(anne)[0]}, now)
	require.Equal(t, "bob", who(e, viewer, "a"))
	require.Zero(t, e.NextDue())
	require.Zero(t, e.Conditional())
}

// Written out as a tree, the top role's rule would have 2^59 leaves.
func TestALadderOfRoles(t *testing.T) {
	for form, want := range map[string]string{"%s": "anne bob", "(%s) but not blocked": "anne"} {
		e := newEngine(t, ladder(60, form)...)
		top := e.Relation("n", "r59")
		build(e, "n:a#r0@user:anne", "n:a#r30@user:bob", "n:a#blocked@user:bob")
		require.Equal(t, want, who(e, top, "a"))
	}
}

// While y is taken to reach a ring, anne is possible there. If that got into the ring of x, it would circle for ever.
func TestACycleThatAConditionCutsIsSolved(t *testing.T) {
	e := newEngine(t, "b: [user]", "none: [user]", "c: [n#z]", "z: [user, n#x with later]",
		"y: [user, n#x with later] but not (b but not (c and none))", "x: [user, n#x, n#y]")
	x := e.Relation("n", "x")
	for _, key := range []string{"n:1#x@n:3#x", "n:2#x@n:1#x", "n:3#x@n:2#x", "n:1#x@n:y#y", "n:y#y@user:anne", "n:y#b@user:anne", "n:y#c@n:z#z"} {
		e.Load(tuple.Tuple{Key: tuple.ParseKey(key)})
	}
	e.Load(from(now.Add(time.Hour), "n:y#y@n:3#x"))
	e.Load(from(now.Add(time.Hour), "n:z#z@n:3#x"))
	e.Build()
	require.Equal(t, engine.Value{}, x.Value(x.Objects().ID("1")))
}

func TestTimedGrantsAreNoWorkUntilTheyAreDue(t *testing.T) {
	const grants = 100_000
	e := newEngine(t, "viewer: [user with later]")
	viewer := e.Relation("n", "viewer")
	for i := range grants {
		e.Load(from(now.Add(time.Duration(1+i%1000)*time.Hour), fmt.Sprintf("n:%d#viewer@user:anne", i)))
	}
	e.Build()
	require.WithinDuration(t, now.Add(time.Hour), e.NextDue(), time.Millisecond)

	viewer.Reached = map[uint32]bool{}
	e.Apply(nil, now.Add(59*time.Minute))
	require.Empty(t, viewer.Reached)
	e.Apply(nil, now.Add(61*time.Minute))
	require.Len(t, viewer.Reached, grants/1000)
	require.Len(t, viewer.TakeChanges(), grants/1000)
	require.Equal(t, grants-grants/1000, e.Conditional())
}

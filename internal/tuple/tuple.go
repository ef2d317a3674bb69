// Package tuple holds OpenFGA's relationship tuples as every other package passes them around.
package tuple

import "strings"

// Wildcard is the id that stands for every subject of a type.
const Wildcard = "*"

// Key identifies a tuple. A store holds at most one tuple for each key.
type Key struct {
	Object   string `json:"object"`   // "document:plan"
	Relation string `json:"relation"` // "viewer"
	User     string `json:"user"`     // "user:anne", "user:*" or "team:sales#member"
}

// String gives OpenFGA's notation, "document:plan#viewer@user:anne".
func (k Key) String() string { return k.Object + "#" + k.Relation + "@" + k.User }

// ParseKey is the inverse of Key.String.
func ParseKey(s string) Key {
	object, rest, _ := strings.Cut(s, "#")
	relation, user, _ := strings.Cut(rest, "@")
	return Key{Object: object, Relation: relation, User: user}
}

// Tuple is a stored relationship.
type Tuple struct {
	Key
	Condition string // the condition's name; empty when there is none
	Context   string // the condition's stored parameters as a JSON object with sorted keys; empty when there are none
}

// Change says what a key holds from now on: the tuple, or nothing.
type Change struct {
	Tuple
	Deleted bool
}

// Split takes "team:sales#member" apart. The relation is empty unless s is a userset.
func Split(s string) (typ, id, relation string) {
	typ, rest, _ := strings.Cut(s, ":")
	id, relation, _ = strings.Cut(rest, "#")
	return typ, id, relation
}

package catalog

import (
	"fmt"
	"regexp"
)

// DefaultSubjectType is the subject type of a target that names none.
const DefaultSubjectType = "user"

// EveryRelation stands in a Target for all the relations that the model gives the type.
const EveryRelation = "*"

// Target is one indexed relation: which subjects of a type have it on which objects of a type.
type Target struct {
	ObjectType  string
	Relation    string
	SubjectType string
}

var targetSyntax = regexp.MustCompile(`^([^:#@\s]+)#([^:#@\s]+)(?:@([^:#@\s]+))?$`)

// ParseTarget reads TYPE#RELATION or TYPE#RELATION@SUBJECT_TYPE.
func ParseTarget(s string) (Target, error) {
	m := targetSyntax.FindStringSubmatch(s)
	if m == nil {
		return Target{}, fmt.Errorf("%q is not TYPE#RELATION or TYPE#RELATION@SUBJECT_TYPE, such as document#can_view", s)
	}
	if m[3] == "" {
		m[3] = DefaultSubjectType
	}
	return Target{ObjectType: m[1], Relation: m[2], SubjectType: m[3]}, nil
}

// String is the inverse of ParseTarget.
func (t Target) String() string {
	if t.SubjectType == DefaultSubjectType {
		return t.ObjectType + "#" + t.Relation
	}
	return t.ObjectType + "#" + t.Relation + "@" + t.SubjectType
}

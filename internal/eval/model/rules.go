package model

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"hash"
	"maps"
	"slices"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Rules are the part of a model that some relations depend on, compiled for one subject type.
// Only the relations that are asked for, or that another object reads, keep a value (a slot);
// the rest are folded into their users. Rules are not safe for concurrent use.
type Rules struct {
	Types map[string]*Type
	Links []*Link

	model       *Model
	subjectType string
	clock       Clock
	byShape     map[shape][]*Link
	schedules   map[string]*schedule
	digest      hash.Hash
}

// Type is an object type.
type Type struct {
	Name         string
	ID           int
	Slots        []*Rule
	DeniesOnRing []bool   // Model.TripsOnRings, of Slots
	relations    []string // of Slots
}

// Link is one way in which tuples of one shape are used.
type Link struct {
	ID     uint32
	Op     Op    // Named, Everyone or Read
	Object *Type // of the tuple's object
	Source *Type // of the tuple's subject, for Read
	Feeds  []Feed
}

// Feed says that a slot of a link's object depends on the link's tuples and, for Read, on a slot of their subjects.
type Feed struct{ From, To uint32 }

// Op is the form of a Rule.
type Op uint8

// The forms of a Rule.
const (
	Named     Op = iota // the subjects that Link's tuples name
	Everyone            // all subjects, if Link has a tuple
	Read                // the value of Slot on each subject of Link's tuples
	Any                 // the union of Children
	All                 // the intersection of Children
	Without             // Children[0] but not Children[1]
	Undecided           // nobody for certain, anybody possibly
)

// Rule computes a set of subjects for an object.
type Rule struct {
	Op       Op
	Link     uint32
	Slot     uint32
	Children []*Rule
}

// Compile starts an empty set of rules. Slot adds to it.
func (m *Model) Compile(subjectType string, clock Clock) *Rules {
	return &Rules{
		Types: map[string]*Type{}, model: m, subjectType: subjectType, clock: clock,
		byShape: map[shape][]*Link{}, schedules: map[string]*schedule{}, digest: sha256.New(),
	}
}

// Slot compiles a relation with all that it depends on. One that the model lacks is always empty.
func (r *Rules) Slot(typ, relation string) (*Type, uint32) {
	t := r.typeOf(typ)
	if i := slices.Index(t.relations, relation); i >= 0 {
		return t, uint32(i)
	}
	slot := uint32(len(t.Slots))
	t.relations, t.Slots = append(t.relations, relation), append(t.Slots, nil)
	t.DeniesOnRing = append(t.DeniesOnRing, r.model.TripsOnRings(typ, relation, r.subjectType))
	_, _ = fmt.Fprintln(r.digest, t.DeniesOnRing[slot])
	rule := r.relation(site{typ: t, slot: slot}, relation) // may add slots, and so move t.Slots
	t.Slots[slot] = rule
	return t, slot
}

// Fingerprint is equal for rules that give the same answers on any tuples, however the rest of the model differs.
func (r *Rules) Fingerprint() string { return fmt.Sprintf("%x", r.digest.Sum(nil)[:12]) }

// LinksOf gives the uses of a key's tuple; none when it cannot matter.
func (r *Rules) LinksOf(k tuple.Key) []*Link { return r.byShape[shapeOf(k)] }

// Admits is the model's Admits.
func (r *Rules) Admits(t tuple.Tuple) bool { return r.model.Admits(t) }

func (r *Rules) typeOf(name string) *Type {
	if r.Types[name] == nil {
		r.Types[name] = &Type{Name: name, ID: len(r.Types)}
	}
	return r.Types[name]
}

// site is the slot being compiled, and the relations folded into it on the way here.
type site struct {
	typ  *Type
	slot uint32
	path []string
}

func (r *Rules) relation(at site, relation string) *Rule {
	if slices.Contains(at.path, relation) { // OpenFGA refuses to store such a model
		return &Rule{Op: Undecided}
	}
	rewrite, ok := r.model.Rewrite(at.typ.Name, relation)
	if !ok {
		return &Rule{Op: Any}
	}
	_, _ = fmt.Fprintln(r.digest, at.typ.Name, relation, rewrite)
	at.path = append(slices.Clip(at.path), relation)
	return r.rewrite(at, relation, rewrite)
}

func (r *Rules) rewrite(at site, relation string, w Rewrite) *Rule {
	rule := &Rule{Op: Any}
	switch w.Kind {
	case Computed:
		return r.relation(at, w.Relation)
	case Direct:
		for _, s := range r.shapes(at.typ.Name, relation) {
			switch {
			case s.subjectRelation != "":
				rule.add(r.read(at, s, s.subjectRelation))
			case s.subjectType == r.subjectType && s.wildcard:
				rule.add(r.leaf(at, s, Everyone, nil, 0))
			case s.subjectType == r.subjectType:
				rule.add(r.leaf(at, s, Named, nil, 0))
			}
		}
	case From:
		for _, s := range r.shapes(at.typ.Name, w.Tupleset) {
			rule.add(r.read(at, s, w.Relation))
		}
	case Intersection:
		rule.Op = All
	case Exclusion:
		rule.Op = Without
	case Union:
	}
	for _, child := range w.Children {
		rule.add(r.rewrite(at, relation, child))
	}
	return rule
}

// add gives a rule another child, merging nested unions.
func (rule *Rule) add(child *Rule) {
	if rule.Op == Any && child.Op == Any {
		rule.Children = append(rule.Children, child.Children...)
	} else {
		rule.Children = append(rule.Children, child)
	}
}

func (r *Rules) read(at site, s shape, relation string) *Rule {
	if _, ok := r.model.Rewrite(s.subjectType, relation); !ok {
		return &Rule{Op: Any} // `x from parent` skips parents whose type has no x
	}
	source, slot := r.Slot(s.subjectType, relation)
	return r.leaf(at, s, Read, source, slot)
}

func (r *Rules) leaf(at site, s shape, op Op, source *Type, slot uint32) *Rule {
	i := slices.IndexFunc(r.byShape[s], func(l *Link) bool { return l.Op == op })
	if i < 0 {
		link := &Link{ID: uint32(len(r.Links)), Op: op, Object: at.typ, Source: source}
		i, r.Links, r.byShape[s] = len(r.byShape[s]), append(r.Links, link), append(r.byShape[s], link)
		r.digestShape(s)
	}
	link := r.byShape[s][i]
	if feed := (Feed{From: slot, To: at.slot}); !slices.Contains(link.Feeds, feed) {
		link.Feeds = append(link.Feeds, feed)
	}
	return &Rule{Op: op, Link: link.ID, Slot: slot}
}

func (r *Rules) digestShape(s shape) {
	_, _ = fmt.Fprintln(r.digest, s)
	for _, name := range slices.Sorted(slices.Values(r.model.allowed[s])) {
		_, _ = fmt.Fprintf(r.digest, "%q\n", name)
		if condition, ok := r.model.system.GetCondition(name); ok {
			_, _ = fmt.Fprintf(r.digest, "%q %v\n", condition.GetExpression(), r.clock)
			for _, parameter := range slices.Sorted(maps.Keys(condition.GetParameters())) {
				_, _ = fmt.Fprintln(r.digest, parameter, typeName(condition.GetParameters()[parameter]))
			}
		}
	}
}

// shapes lists the shapes that a relation allows, in a fixed order.
func (r *Rules) shapes(typ, relation string) []shape {
	var found []shape
	for s := range r.model.allowed {
		if s.objectType == typ && s.relation == relation {
			found = append(found, s)
		}
	}
	slices.SortFunc(found, func(a, b shape) int { return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
	return found
}

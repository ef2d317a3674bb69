package engine

import (
	"slices"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/eval/spelling"
)

// IgnoreCase tells a new engine that OpenFGA may take two spellings of an id for one. A tuple then counts for certain
// under its own spelling, and possibly under the others. So blocking Anne hides the object from anne, while
// ids that tuples spell in only one way are not affected. Report hears of each pair of spellings.
func (e *Engine) IgnoreCase(ignored catalog.IgnoredCase, report func(id, variant string)) {
	e.ignoredCase, e.reportVariant = ignored, report
	if ignored.Users {
		e.subjectVariants = e.newVariants(e.rules.SubjectType(), &e.Subjects)
	}
}

// variants tracks the spellings of one type's ids. The nil *variants has none.
type variants struct {
	names   *set.Names
	report  func(id, variant string)
	inUse   *spelling.Index // only what edges name now, so that a new engine would find the same
	uses    []int32         // by id
	others  map[uint32][]uint32
	changed map[uint32]bool // the ids whose others changed since the last pass
}

func (e *Engine) newVariants(typ string, names *set.Names) *variants {
	return &variants{
		names: names, inUse: spelling.NewIndex(), others: map[uint32][]uint32{}, changed: map[uint32]bool{},
		report: func(id, variant string) { e.reportVariant(typ+":"+id, typ+":"+variant) },
	}
}

// of gives an id's other spellings.
func (v *variants) of(id uint32) []uint32 {
	if v == nil {
		return nil
	}
	return v.others[id]
}

// count notes that an edge which names an id has come (+1) or gone (-1).
func (v *variants) count(id uint32, delta int) {
	if v == nil {
		return
	}
	for len(v.uses) <= int(id) {
		v.uses = append(v.uses, 0)
	}
	v.uses[id] += int32(delta)
	switch name := v.names.Name(id); {
	case v.uses[id] == 0:
		v.inUse.Remove(name)
		for _, other := range v.others[id] {
			v.others[other] = slices.DeleteFunc(v.others[other], func(o uint32) bool { return o == id })
			v.changed[id], v.changed[other] = true, true
		}
		delete(v.others, id)
	case v.uses[id] == 1 && delta > 0:
		v.inUse.Add(name)
		for _, variant := range v.inUse.Variants(name) {
			other := v.names.ID(variant)
			v.others[id], v.others[other] = append(v.others[id], other), append(v.others[other], id)
			v.changed[id], v.changed[other] = true, true
			v.report(name, variant)
		}
	}
}

func (v *variants) takeChanged() map[uint32]bool {
	if v == nil || len(v.changed) == 0 {
		return nil
	}
	changed := v.changed
	v.changed = map[uint32]bool{}
	return changed
}

func (e *Engine) countSpellings(key edgeKey, delta int) {
	link := e.rules.Links[key.link]
	e.types[link.Object.ID].variants.count(key.object, delta)
	switch link.Op {
	case model.Read:
		e.types[link.Source.ID].variants.count(key.subject, delta)
	case model.Named:
		e.subjectVariants.count(key.subject, delta)
	default: // the wildcard has one spelling
	}
}

// markRespelled marks the nodes of the objects, and those that name the subjects, whose other spellings changed.
// Nothing leads from a subject to its edges, so that takes a scan, but it is rare.
func (e *Engine) markRespelled() {
	subjects := e.subjectVariants.takeChanged()
	for _, o := range e.types {
		for object := range o.variants.takeChanged() {
			for slot := range o.typ.Slots {
				e.mark(nodeID{uint32(o.typ.ID), object, uint32(slot)})
			}
		}
		if subjects == nil {
			continue
		}
		for object, edges := range o.edges {
			for _, edge := range edges {
				if link := e.rules.Links[edge.link]; link.Op == model.Named && subjects[edge.subject] {
					e.markDependents(link, uint32(object))
				}
			}
		}
	}
}

// variantHasEdges reports whether another spelling of an object has edges of a link, which Check may take for this one's.
func (o *objects) variantHasEdges(object, link uint32) bool {
	return slices.ContainsFunc(o.variants.of(object), func(other uint32) bool { return len(o.on(other, link)) > 0 })
}

package materialize_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// stranger is a user that no tuple names.
const stranger = users

// crowd has a bit for each user and for the stranger.
type crowd uint32

const everybody crowd = 1<<(stranger+1) - 1

// oracle evaluates a random model from scratch, in the plainest way: iterate until nothing changes.
type oracle struct {
	model  randomModel
	tuples map[string][]tuple.Tuple // the admitted ones, by object#relation
	now    time.Time
	values [2]map[string]crowd // certain, then possible, by object#relation
	reads  map[string]map[string]bool
	blocks [][2]string // reads under `but not`
	ringed map[string]bool
}

const certain, possible = 0, 1

func nodes() (all []string) {
	for _, typ := range types {
		for id := range objectsPerType {
			for _, relation := range relations {
				all = append(all, fmt.Sprintf("%s:%d#%s", typ, id, relation))
			}
		}
	}
	return all
}

func newOracle(m randomModel, store []tuple.Tuple, now time.Time) *oracle {
	o := &oracle{model: m, tuples: map[string][]tuple.Tuple{}, now: now, reads: map[string]map[string]bool{}}
	for _, t := range store {
		objectType, _, _ := tuple.Split(t.Object)
		subject, id, userset := tuple.Split(t.User)
		if id == "*" {
			subject += ":*"
		} else if userset != "" {
			subject += "#" + userset
		}
		if slices.Contains(m.allowed[objectType+"#"+t.Relation], restriction{subject, t.Condition}) && !strings.Contains(t.Context, "undeclared") {
			o.tuples[t.Object+"#"+t.Relation] = append(o.tuples[t.Object+"#"+t.Relation], t)
		}
	}
	o.findRings()
	for all := nodes(); ; {
		before := o.values[certain]
		for _, half := range []int{possible, certain} {
			o.values[half] = map[string]crowd{}
			for changed := true; changed; {
				changed = false
				for _, node := range all {
					typ, _, relation := tuple.Split(node)
					v := o.evaluate(node, m.rules[typ+"#"+relation], half, false)
					changed, o.values[half][node] = changed || v != o.values[half][node], v
				}
			}
		}
		if maps.Equal(before, o.values[certain]) {
			return o
		}
	}
}

// findRings keeps the nodes from which Check could walk on for ever.
func (o *oracle) findRings() {
	o.ringed = maps.Clone(o.model.trips)
	for changed := true; changed; {
		changed = false
		for node, ringed := range o.ringed {
			if typ, _, relation := tuple.Split(node); ringed && !o.leadsToRing(node, o.model.rules[typ+"#"+relation]) {
				o.ringed[node], changed = false, true
			}
		}
	}
}

func (o *oracle) leadsToRing(node string, e *expression) bool {
	object, _, _ := strings.Cut(node, "#")
	switch e.op {
	case "computed":
		return o.ringed[object+"#"+e.relation]
	case "direct":
		return slices.ContainsFunc(o.tuples[node], func(t tuple.Tuple) bool { return o.holds(t, possible) && o.ringed[t.User] })
	case "from":
		return slices.ContainsFunc(o.tuples[object+"#parent"], func(t tuple.Tuple) bool { return o.holds(t, possible) && o.ringed[t.User+"#"+e.relation] })
	default:
		return o.leadsToRing(node, e.left) || o.leadsToRing(node, e.right)
	}
}

func (o *oracle) holds(t tuple.Tuple, half int) bool {
	switch {
	case t.Condition == "until":
		return strings.Split(t.Context, `"`)[3] > o.now.Format(time.RFC3339)
	case t.Condition == "flag" && t.Context == "", t.Context == `{"n":0}`:
		return half == possible
	default:
		return t.Context != `{"on":false}` && t.Context != `{"n":20}`
	}
}

func (o *oracle) evaluate(node string, e *expression, half int, blocking bool) (v crowd) {
	object, _, _ := strings.Cut(node, "#")
	read := func(other string) crowd {
		if o.reads[node] == nil {
			o.reads[node] = map[string]bool{}
		}
		if o.reads[node][other] = true; blocking && !slices.Contains(o.blocks, [2]string{node, other}) {
			o.blocks = append(o.blocks, [2]string{node, other})
		}
		return o.values[half][other]
	}
	switch e.op {
	case "or":
		return o.evaluate(node, e.left, half, blocking) | o.evaluate(node, e.right, half, blocking)
	case "and":
		return o.evaluate(node, e.left, half, blocking) & o.evaluate(node, e.right, half, blocking)
	case "but not":
		if v = o.evaluate(node, e.left, half, blocking) &^ o.evaluate(node, e.right, 1-half, true); half == certain && o.leadsToRing(node, e.right) {
			return 0
		}
		return v
	case "computed":
		return read(object + "#" + e.relation)
	}
	from := map[string]string{"direct": node, "from": object + "#parent"}[e.op]
	for _, t := range o.tuples[from] {
		var subjects crowd
		var user int
		if e.op == "from" {
			subjects = read(t.User + "#" + e.relation)
		} else if t.User == "user:*" {
			subjects = everybody
		} else if _, err := fmt.Sscanf(t.User, "user:%d", &user); err == nil {
			subjects = 1 << user
		} else {
			subjects = read(t.User)
		}
		if o.holds(t, half) {
			v |= subjects
		}
	}
	return v
}

// reach gives a node and all that it reads, however indirectly.
func (o *oracle) reach(node string) map[string]bool {
	seen := map[string]bool{node: true}
	for queue := []string{node}; len(queue) > 0; queue = queue[1:] {
		for other := range o.reads[queue[0]] {
			if !seen[other] {
				seen[other], queue = true, append(queue, other)
			}
		}
	}
	return seen
}

// paradoxes gives the nodes that rest on a cycle through `but not`, where the engine may leave more undecided.
func (o *oracle) paradoxes() map[string]bool {
	found := map[string]bool{}
	for _, block := range o.blocks {
		if o.reach(block[1])[block[0]] && !found[block[0]] {
			for _, node := range nodes() {
				found[node] = found[node] || o.reach(node)[block[0]]
			}
		}
	}
	return found
}

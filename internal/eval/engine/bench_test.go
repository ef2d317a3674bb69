package engine_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Each benchmark runs at a usual size and at ten times that, so that their ratio shows how the cost grows.
func eachSize(b *testing.B, usual int, run func(b *testing.B, size int)) {
	for _, size := range []int{usual, 10 * usual} {
		b.Run(fmt.Sprint(size), func(b *testing.B) { run(b, size) })
	}
}

func BenchmarkBuildDrive(b *testing.B) {
	eachSize(b, 1, func(b *testing.B, orgs int) {
		drive := workload.Medium
		drive.Orgs = orgs
		tuples, m := slices.Collect(drive.Tuples()), parse(b, workload.Model)
		before := liveHeap()
		var e *engine.Engine
		for b.Loop() {
			e = engine.New(m.Compile("user", model.Clock{}), now)
			e.Relation("document", "can_view")
			for _, t := range tuples {
				e.Load(t)
			}
			e.Build()
		}
		b.ReportMetric(float64(liveHeap()-before)/float64(len(tuples)), "live-B/tuple")
		runtime.KeepAlive(e)
		runtime.KeepAlive(tuples)
	})
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// BenchmarkWriteAndDelete writes a shape of tuples in one batch and deletes it in the next.
func BenchmarkWriteAndDelete(b *testing.B) {
	for _, shape := range []struct {
		name  string
		usual int
		keys  string // %[1]d counts up, and %[2]d is one more
	}{
		{"members of one group", 20_000, "n:g#member@user:%[1]d"},
		{"children of one parent", 20_000, "n:%[1]d#parent@n:g"},
		{"groups in one group", 20_000, "n:g#member@n:%[1]d#member n:%[1]d#member@user:%[1]d"},
		{"chain", 20_000, "n:%[2]d#parent@n:%[1]d"},
		{"chain both ways", 200, "n:%[1]d#member@n:%[2]d#member n:%[2]d#member@n:%[1]d#member n:%[1]d#member@user:%[1]d"},
		{"star of rings", 2_000, "n:g#member@n:%[1]d#member n:%[1]d#member@n:g#member n:%[1]d#member@user:%[1]d"},
	} {
		b.Run(shape.name, func(b *testing.B) {
			eachSize(b, shape.usual, func(b *testing.B, size int) {
				var keys []string
				for i := range size {
					keys = append(keys, strings.Fields(fmt.Sprintf(shape.keys, i, i+1))...)
				}
				written, deleted := writes(keys...), deletes(keys...)
				e := newEngine(b, "parent: [n]", "member: [user, n#member] or member from parent")
				member := e.Relation("n", "member")
				build(e, "n:0#member@user:anne", "n:g#member@user:anne")
				for b.Loop() {
					e.Apply(written, now)
					e.Apply(deleted, now)
					member.TakeChanges()
				}
			})
		})
	}
}

// ladder defines roles of which each names all the lower ones. The form has one %s, for that list.
func ladder(roles int, form string) []string {
	relations, lower := []string{"blocked: [user]"}, "[user]"
	for i := range roles {
		relations = append(relations, fmt.Sprintf("r%d: "+form, i, lower))
		lower += fmt.Sprint(" or r", i)
	}
	return relations
}

// BenchmarkLadder compiles and evaluates every role of a ladder, on 100 objects.
func BenchmarkLadder(b *testing.B) {
	for _, form := range []string{"%s", "(%s) but not blocked"} {
		b.Run(form, func(b *testing.B) {
			eachSize(b, 12, func(b *testing.B, roles int) {
				m := parse(b, dsl(ladder(roles, form)...))
				for b.Loop() {
					e := engine.New(m.Compile("user", model.Clock{}), now)
					for i := range roles {
						e.Relation("n", fmt.Sprint("r", i))
					}
					for i := range 100 {
						e.Load(tuple.Tuple{Key: tuple.ParseKey(fmt.Sprintf("n:%d#r%d@user:anne", i, i%roles))})
					}
					e.Build()
				}
			})
		})
	}
}

// BenchmarkManyRelations parses a model, and compiles and evaluates all of its relations on a tree of 100 objects.
func BenchmarkManyRelations(b *testing.B) {
	eachSize(b, 100, func(b *testing.B, count int) {
		relations := []string{"parent: [n]", "member: [user, n#member]", "admin: [user] or admin from parent"}
		for i := range count {
			relations = append(relations, fmt.Sprintf("p%d: [user, n#member] or admin or p%[1]d from parent", i))
		}
		json := toJSON(b, dsl(relations...))
		for b.Loop() {
			m, err := model.Parse(json)
			if err != nil {
				b.Fatal(err)
			}
			rules := m.Compile("user", model.Clock{})
			e := engine.New(rules, now)
			for i := range count {
				e.Relation("n", fmt.Sprint("p", i))
			}
			rules.Fingerprint()
			for i := 1; i < 100; i++ {
				e.Load(tuple.Tuple{Key: tuple.ParseKey(fmt.Sprintf("n:%d#parent@n:%d", i, i/2))})
			}
			build(e, "n:0#admin@user:anne")
		}
	})
}

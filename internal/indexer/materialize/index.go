// Package materialize holds one store's index in memory: the engines, the tables that they feed, and
// the backlog of rows that a large change has yet to write. It decides what each transaction writes.
//
// Memory runs ahead of the database. When a transaction fails, throw the Index away and load another.
package materialize

import (
	"context"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/fgaindex/fgaindex/internal/eval/engine"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Index is not safe for concurrent use.
type Index struct {
	Tables []*layout.Table
	// Fingerprint is equal for definitions that give the same rows from the same tuples.
	Fingerprint string

	schema  postgres.Schema
	engines []*engine.Engine // one for each subject type
	backlog backlog
}

// New makes an empty index whose conditions stand at the given time.
func New(schema postgres.Schema, d postgres.Definition, now time.Time, log *slog.Logger) (*Index, error) {
	m, err := model.Parse(d.Model)
	if err != nil {
		return nil, err
	}
	x := &Index{schema: schema}
	digest := sha256.New()
	rules, engines := map[string]*model.Rules{}, map[string]*engine.Engine{}
	for _, table := range d.Tables {
		if len(table.Relations) == 0 {
			continue // retired
		}
		typ := table.SubjectType
		if rules[typ] == nil {
			rules[typ] = m.Compile(typ, model.Clock{Param: d.ClockParam, Tick: d.ClockTick})
			engines[typ] = engine.New(rules[typ], now)
			engines[typ].IgnoreCase(table.IgnoredCase, variantLogger(log))
			x.engines = append(x.engines, engines[typ])
		}
		x.Tables = append(x.Tables, layout.New(table, engines[typ], log))
		if table.IgnoredCase.Users {
			_, _ = fmt.Fprintln(digest, table.IgnoredCase)
		}
		_, _ = fmt.Fprintln(digest, table.ID, table.Format, table.Layout, typ, table.ObjectType, table.Relations, table.Dropped, table.AudienceEvents)
		if table.FollowsModel {
			_, _ = fmt.Fprintln(digest, table.Targets())
		}
	}
	for _, typ := range slices.Sorted(maps.Keys(rules)) {
		_, _ = fmt.Fprintln(digest, rules[typ].Fingerprint())
	}
	x.Fingerprint = fmt.Sprintf("%x", digest.Sum(nil)[:12])
	return x, nil
}

// variantLogger warns of the first ids that are spelled in two ways.
func variantLogger(log *slog.Logger) func(id, variant string) {
	const logged = 20
	count := 0
	return func(id, variant string) {
		if count++; count <= logged {
			log.Warn("OpenFGA's database may take two ids for one, so access that depends on whether it does has no rows; spell them alike", "id", id, "variant", variant)
		}
	}
}

// Add takes a tuple before Build.
func (x *Index) Add(t tuple.Tuple) {
	for _, e := range x.engines {
		e.Load(t)
	}
}

// Build evaluates the tuples that were added.
func (x *Index) Build() {
	for _, e := range x.engines {
		e.Build()
	}
}

// Load builds the index from the mirror.
func (x *Index) Load(ctx context.Context, q postgres.Querier) error {
	if err := x.schema.EachTuple(ctx, q, x.Add); err != nil {
		return err
	}
	x.Build()
	return nil
}

// loadWithRows is Load, and reads the stored rows while the engines evaluate.
func (x *Index) loadWithRows(ctx context.Context, q postgres.Querier) error {
	if err := x.schema.EachTuple(ctx, q, x.Add); err != nil {
		return err
	}
	var building sync.WaitGroup
	defer building.Wait()
	building.Go(x.Build)
	for _, t := range x.Tables {
		if err := t.Restore(ctx, q); err != nil {
			return err
		}
	}
	return nil
}

// Evaluate applies changes to the engines alone, and moves their clock forward.
func (x *Index) Evaluate(changes []tuple.Change, now time.Time) {
	for _, e := range x.engines {
		e.Apply(changes, now)
	}
}

// Now is the time at which conditions stand.
func (x *Index) Now() time.Time { return x.engines[0].Now() }

// NextDue is the first time at which a condition may change, or zero.
func (x *Index) NextDue() (next time.Time) {
	for _, e := range x.engines {
		if due := e.NextDue(); !due.IsZero() && (next.IsZero() || due.Before(next)) {
			next = due
		}
	}
	return next
}

// Conditional counts the tuples that follow the clock or need a request, for the subject type that has most.
func (x *Index) Conditional() (n int) {
	for _, e := range x.engines {
		n = max(n, e.Conditional())
	}
	return n
}

// Skipped counts the ids that the tables' id types cannot hold.
func (x *Index) Skipped() (n int) {
	for _, t := range x.Tables {
		n += t.Skipped()
	}
	return n
}

// Wasteful reports whether loading the index again would free most of its memory.
func (x *Index) Wasteful() bool { return slices.ContainsFunc(x.engines, (*engine.Engine).Wasteful) }

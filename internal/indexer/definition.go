package indexer

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

const problemStoreDeleted = "the store has been deleted, so the index grants nothing"

// modelState is what OpenFGA says of a store, apart from its tuples.
type modelState struct {
	model   openfga.Model
	missing error // set when the store or its model does not exist
}

// fetchModel fetches the model that the index must follow and, with ping, checks that the store exists.
func (s *store) fetchModel(ctx context.Context, ping bool) (o modelState, err error) {
	if ping {
		err = s.source.Ping(ctx)
	}
	if err == nil {
		o.model, err = s.source.Model(ctx, s.ModelID)
	}
	if openfga.IsStoreGone(err) || errors.Is(err, openfga.ErrNoModel) {
		return modelState{missing: err}, nil
	}
	return o, err
}

// fetchModelRetrying is fetchModel, repeated through an outage.
func (s *store) fetchModelRetrying(ctx context.Context, ping bool) (modelState, error) {
	return openfga.Persist(ctx, s.log, func() (modelState, error) { return s.fetchModel(ctx, ping) })
}

// tables gives the tables that the settings ask for. One that keeps its id types keeps its id, and so its audiences.
func (s *store) tables(stored []catalog.Table) ([]catalog.Table, error) {
	tables, err := catalog.Tables(s.Schema, s.settings.Index, s.settings.Layout, s.settings.IDTypes)
	lastID := 0
	for _, t := range stored {
		lastID = max(lastID, t.ID)
	}
	for i := range tables {
		if len(stored) > 0 {
			tables[i].IgnoredCase = stored[0].IgnoredCase // until a pipeline has asked OpenFGA
		}
		tables[i].AudienceEvents = s.settings.AudienceEvents
		if old, ok := findSamePair(stored, tables[i]); ok && old.SameIDs(tables[i]) {
			tables[i].ID = old.ID
		} else {
			lastID++
			tables[i].ID = lastID
		}
	}
	return tables, err
}

// define gives the definition that the settings and OpenFGA call for, without its fingerprint.
// A relation that the model lacks stays in it, and grants nothing.
func (s *store) define(stored postgres.Definition, seen modelState) (postgres.Definition, error) {
	d := postgres.Definition{
		StoreID: s.ID, ModelID: seen.model.ID, Pinned: s.ModelID != "", Model: s.charset.EscapeJSON(string(seen.model.JSON)),
		ClockParam: s.settings.ClockParam, ClockTick: s.settings.ClockTick,
	}
	m, err := s.parseModel(d.Model)
	if err != nil { // the old rows must not outlive their model
		seen.missing, d.Model = err, ""
		if m, err = model.Parse(""); err != nil {
			return d, err
		}
	}
	if d.Tables, err = s.tables(stored.Tables); err != nil {
		return d, err
	}
	var dropped []string
	for i, table := range d.Tables {
		relations := m.RelationsOf(table.ObjectType)
		if old, existed := findSamePair(stored.Tables, table); existed && len(relations) == 0 {
			relations = old.Relations // the type is gone, so they are all dropped
		}
		table = table.Expand(relations)
		d.Tables[i] = table
		for _, relation := range table.Relations {
			if m.Require(table.Target(relation)) != nil {
				d.Tables[i].Dropped, dropped = append(d.Tables[i].Dropped, relation), append(dropped, table.Target(relation).String())
			}
		}
	}
	switch {
	case openfga.IsStoreGone(seen.missing):
		d.Problem = problemStoreDeleted
	case seen.missing != nil:
		d.Problem = fmt.Sprintf("the index grants nothing: %v", seen.missing)
	case dropped != nil:
		d.Problem = fmt.Sprintf("model %s has no %s, so the index grants nothing for it; restore it in the model or take it out of --index",
			d.ModelID, strings.Join(dropped, ", "))
	}
	return d, nil
}

// parseModel fails for a model with a name that the database cannot store: its tuples would match nothing, not even as blocks.
func (s *store) parseModel(json string) (*model.Model, error) {
	m, err := model.Parse(json)
	if err != nil {
		return nil, err
	}
	for _, name := range m.Names() {
		if !s.charset.Holds(name) {
			return nil, fmt.Errorf("the database's encoding cannot hold the name %+q in model %s; rename it, or use a UTF8 database", name, m.ID)
		}
	}
	return m, nil
}

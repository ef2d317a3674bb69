package indexer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/indexer/materialize"
	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// eachStore runs a one-off command. A store that fails does not stop the rest.
func (x *Indexer) eachStore(ctx context.Context, command func(*store) error) error {
	stores, err := x.findStores(ctx, false)
	for _, s := range stores {
		if failed := command(s); failed != nil && x.multiStore() {
			err = errors.Join(err, fmt.Errorf("store %s: %w", s.ID, failed))
		} else if failed != nil {
			return failed
		}
	}
	return err
}

// Status reads each store's status from the database.
func (x *Indexer) Status(ctx context.Context) (all []postgres.Status, err error) {
	err = x.eachStore(ctx, func(s *store) error {
		status, err := s.schema.Status(ctx, s.pool)
		if err == nil && s.ID != "" {
			err = s.schema.RequireStore(postgres.Definition{StoreID: status.StoreID}, s.ID)
		}
		if err == nil {
			all = append(all, status)
		}
		return err
	})
	return all, err
}

// Migrate creates or upgrades each store's schema. A new schema also gets its access tables and
// functions, empty, so that the application can build views and policies on them before the first run.
func (x *Indexer) Migrate(ctx context.Context) error {
	return x.eachStore(ctx, func(s *store) error {
		if err := s.migrate(ctx, true); err != nil {
			return err
		}
		writer, neverLed, err := s.schema.InitialWriter(ctx, s.pool)
		if err == nil && neverLed && len(s.settings.Index) > 0 {
			err = writer.Write(ctx, func(tx pgx.Tx) error { return s.createEmpty(ctx, tx) })
		}
		if err != nil {
			return err
		}
		return s.reportMigrated(ctx)
	})
}

// reportMigrated names what Migrate has left out: beside a current index, an empty table would pass for an answer.
func (s *store) reportMigrated(ctx context.Context) error {
	stored, err := s.schema.Definition(ctx, s.pool)
	if err != nil {
		return err
	}
	wanted, err := s.tables(stored.Tables)
	if err != nil {
		return err
	}
	for _, t := range wanted {
		if !slices.ContainsFunc(stored.Tables, t.SameShape) {
			s.log.Warn("the schema already has an index, so `indexer run` will make this table as it builds it", "table", t.Name("access"))
		}
	}
	s.log.Info("migrated", "schema", s.Schema)
	return nil
}

func (s *store) createEmpty(ctx context.Context, tx pgx.Tx) error {
	d, err := s.schema.Definition(ctx, tx)
	if err != nil || len(d.Tables) > 0 {
		return err
	}
	if d.Tables, err = s.tables(nil); err != nil {
		return err
	}
	empty, err := materialize.New(s.schema, d, time.Time{}, s.log)
	if err != nil {
		return err
	}
	for _, t := range empty.Tables {
		if err := t.Create(ctx, tx, nil); err != nil {
			return err
		}
	}
	if _, err := layout.Publish(ctx, tx, empty.Tables, nil); err != nil {
		return err
	}
	var b pgx.Batch
	s.schema.Define(&b, d)
	return tx.SendBatch(ctx, &b).Close()
}

// identify reads the definition, and takes the store's id from it if the settings name none.
func (s *store) identify(ctx context.Context) (postgres.Definition, error) {
	stored, err := s.schema.Definition(ctx, s.pool)
	if err != nil {
		return stored, err
	}
	if s.ID == "" {
		if s.ID, s.source = stored.StoreID, s.sourceOf(stored.StoreID); s.ID == "" {
			return stored, reconcile.ErrNotBuilt
		}
	}
	return stored, s.schema.RequireStore(stored, s.ID)
}

// useStoredSettings takes what to index from the stored definition, so that a one-off command does not change it.
func (s *store) useStoredSettings(d postgres.Definition) {
	settings := *s.settings
	settings.Index, settings.IDTypes = nil, map[string]catalog.IDType{}
	settings.ClockParam, settings.ClockTick = d.ClockParam, d.ClockTick
	for _, t := range d.Tables {
		for _, target := range t.Targets() {
			settings.Index, settings.Layout = append(settings.Index, target), t.Layout
			settings.IDTypes[t.SubjectType], settings.IDTypes[t.ObjectType] = t.SubjectID, t.ObjectID
			settings.AudienceEvents = t.AudienceEvents
		}
	}
	if s.settings = &settings; s.ModelID == "" && d.Pinned {
		s.ModelID = d.ModelID
	}
}

// useStoredSettingsAndPin is useStoredSettings for a command that writes, which may not move or set a pin either.
func (s *store) useStoredSettingsAndPin(d postgres.Definition) {
	if d.ModelID != "" {
		s.ModelID = ""
	}
	s.useStoredSettings(d)
}

package indexer

import (
	"context"
	"errors"
	"log/slog"

	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// Verify looks for drift in each store and, with repair, waits until what it found is mended.
func (x *Indexer) Verify(ctx context.Context, repair bool, each func(storeID string, r reconcile.Report)) error {
	return x.eachStore(ctx, func(s *store) error {
		stored, err := s.identify(ctx)
		if err != nil {
			return err
		}
		err = s.source.Ping(ctx)
		if err != nil && (!openfga.IsStoreGone(err) || stored.ModelID != "") {
			return err
		}
		report, err := s.verify(ctx, slog.LevelInfo)
		if err != nil {
			return err
		}
		each(s.ID, report)
		if repair && report.Drift() {
			s.useStoredSettingsAndPin(stored)
			err = s.runRepair(ctx, postgres.Repair{Tuples: report.Tuples})
		}
		return errors.Join(err, inconclusive(report))
	})
}

// Rebuild reads each store again, corrects every row, and sends a reset. An index keeps the settings that it was built with.
func (x *Indexer) Rebuild(ctx context.Context) error {
	return x.eachStore(ctx, func(s *store) error {
		stored, err := s.identify(ctx)
		if err != nil {
			return err
		}
		if everBuilt(stored) {
			s.useStoredSettingsAndPin(stored)
		}
		if len(s.settings.Index) == 0 {
			return reconcile.ErrNotBuilt
		}
		return s.runRepair(ctx, postgres.Repair{Everything: true})
	})
}

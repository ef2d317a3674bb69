package indexer

import (
	"context"
	"errors"
	"time"

	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

func (s *store) verify(ctx context.Context) (reconcile.Report, error) {
	if err := s.verifications.Acquire(ctx, 1); err != nil {
		return reconcile.Report{}, err
	}
	defer s.verifications.Release(1)
	return reconcile.Job{
		Pool: s.pool, Schema: s.schema, Store: s.source, Window: s.settings.Window, Rate: s.settings.ReconcileRate, Log: s.log,
	}.Verify(ctx)
}

// reconcileOnSchedule verifies the store beside the leader's pipelines, and asks them for any repair.
func (s *store) reconcileOnSchedule(ctx context.Context) {
	schedule := s.settings.Reconcile
	for schedule != nil && sleep(ctx, time.Until(schedule.Next(time.Now()))) {
		report, err := s.verify(ctx)
		if err == nil && report.Drift() {
			s.log.Error("found drift; repairing", "tuples", len(report.Tuples), "rows", report.Rows, "checks", report.Checks, "examples", report.Examples)
			s.metrics.drift.WithLabelValues(s.ID, "tuples").Add(float64(len(report.Tuples)))
			s.metrics.drift.WithLabelValues(s.ID, "rows").Add(float64(report.Rows))
			s.metrics.drift.WithLabelValues(s.ID, "checks").Add(float64(report.Checks))
			_, err = s.schema.RequestRepair(ctx, s.pool, postgres.Repair{Tuples: report.Tuples})
		} else if err == nil {
			s.log.Info("verified; no drift", "tuples", report.TuplesRead, "sampled", report.Sampled)
		}
		if ignoreStop(ctx, err) != nil && !errors.Is(err, reconcile.ErrNotBuilt) {
			s.log.Warn("cannot verify the index; will try at the next scheduled time", "error", err)
		}
	}
}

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
		report, err := s.verify(ctx)
		if err != nil {
			return err
		}
		if each(s.ID, report); !repair || !report.Drift() {
			return nil
		}
		s.useStoredSettingsAndPin(stored)
		return s.runRepair(ctx, postgres.Repair{Tuples: report.Tuples})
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

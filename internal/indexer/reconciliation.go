package indexer

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// verify looks for drift, and logs its progress at the given level.
func (s *store) verify(ctx context.Context, progress slog.Level) (reconcile.Report, error) {
	if err := s.verifications.Acquire(ctx, 1); err != nil {
		return reconcile.Report{}, err
	}
	defer s.verifications.Release(1)
	return reconcile.Job{
		Pool: s.pool, Schema: s.schema, Store: s.source, Window: s.settings.Window, Rate: s.settings.ReconcileRate, Log: s.log,
		Progress: func(message string) { s.log.Log(ctx, progress, message) },
	}.Verify(ctx)
}

// inconclusive fails for a report whose sample of Checks shows nothing.
func inconclusive(report reconcile.Report) error {
	if !report.Inconclusive {
		return nil
	}
	return fmt.Errorf("the index's answers could not be compared with Check, which keeps failing: %w", report.CheckError)
}

// reconcileOnSchedule verifies the store beside the leader's pipelines, and asks them for any repair.
func (s *store) reconcileOnSchedule(ctx context.Context) {
	schedule := s.settings.Reconcile
	for schedule != nil && sleep(ctx, time.Until(schedule.Next(time.Now()))) {
		err := s.reconcile(ctx)
		if ignoreStop(ctx, err) != nil && !errors.Is(err, reconcile.ErrNotBuilt) {
			s.log.Warn("cannot verify the index; will try at the next scheduled time", "error", err)
		}
	}
}

func (s *store) reconcile(ctx context.Context) error {
	report, err := s.verify(ctx, slog.LevelDebug)
	switch {
	case err != nil:
		return err
	case report.Drift():
		s.log.Error("found drift; repairing", "tuples", len(report.Tuples), "rows", report.Rows, "checks", report.Checks, "examples", report.Examples)
		s.metrics.drift.WithLabelValues(s.ID, "tuples").Add(float64(len(report.Tuples)))
		s.metrics.drift.WithLabelValues(s.ID, "rows").Add(float64(report.Rows))
		s.metrics.drift.WithLabelValues(s.ID, "checks").Add(float64(report.Checks))
		_, err = s.schema.RequestRepair(ctx, s.pool, postgres.Repair{Tuples: report.Tuples})
	case !report.Inconclusive:
		s.log.Info("verified; no drift", "tuples", report.TuplesRead, "sampled", report.Sampled, "unanswered", report.Unanswered)
	}
	return errors.Join(err, inconclusive(report))
}

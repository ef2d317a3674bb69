package indexer

import (
	"context"
	"errors"
	"time"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/openfga"
	"github.com/fgaindex/fgaindex/internal/postgres"
	"github.com/fgaindex/fgaindex/internal/reconcile"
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

// reconcileOnSchedule verifies the store beside the leader's sessions, and asks them for any repair.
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
		_, err = s.source.Ping(ctx)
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
		s.adopt(stored)
		return s.carryOut(ctx, postgres.Repair{Tuples: report.Tuples})
	})
}

// Rebuild reads each store again, corrects every row, and sends a reset.
func (x *Indexer) Rebuild(ctx context.Context) error {
	return x.eachStore(ctx, func(s *store) error {
		stored, err := s.identify(ctx)
		if err != nil {
			return err
		}
		if len(s.settings.Index) == 0 {
			s.adopt(stored)
		}
		if len(s.settings.Index) == 0 {
			return reconcile.ErrNotBuilt
		}
		return s.carryOut(ctx, postgres.Repair{Everything: true})
	})
}

// identify reads the definition, and takes the store's id from it if the settings name none.
func (s *store) identify(ctx context.Context) (postgres.Definition, error) {
	stored, err := s.schema.Definition(ctx, s.pool)
	if err != nil {
		return stored, err
	}
	if s.ID == "" {
		if s.ID, s.source = stored.StoreID, s.openfga.Store(stored.StoreID); s.ID == "" {
			return stored, reconcile.ErrNotBuilt
		}
	}
	return stored, s.schema.RequireStore(stored, s.ID)
}

// adopt takes what to index from the stored definition, so that a one-off command does not change it.
func (s *store) adopt(d postgres.Definition) {
	settings := *s.settings
	settings.Index, settings.IDTypes = nil, map[string]catalog.IDType{}
	settings.ClockParam, settings.ClockTick = d.ClockParam, d.ClockTick
	for _, t := range d.Tables {
		for _, relation := range t.Relations {
			settings.Index, settings.Layout = append(settings.Index, t.Target(relation)), t.Layout
			settings.IDTypes[t.SubjectType], settings.IDTypes[t.ObjectType] = t.SubjectID, t.ObjectID
		}
	}
	if s.settings = &settings; s.ModelID == "" && d.Pinned {
		s.ModelID = d.ModelID
	}
}

// carryOut asks the leader for a repair and waits for it. If there is no leader, it leads for that long.
func (s *store) carryOut(ctx context.Context, repair postgres.Repair) error {
	if err := s.connectNATS(); err != nil {
		return err
	}
	id, err := s.schema.RequestRepair(ctx, s.pool, repair)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	var led chan error
	defer func() {
		if stop(); led != nil {
			<-led
		}
	}()
	for sleep(ctx, 100*time.Millisecond) {
		waits, err := s.schema.RepairWaits(ctx, s.pool, id)
		if err != nil || !waits {
			s.awaitOutbox(ctx, led != nil)
			return err
		}
		status, err := s.schema.Status(ctx, s.pool)
		if err != nil {
			return err
		}
		if status.Leader == "" && led == nil {
			if err := s.admit(ctx); err != nil {
				return err
			}
			led = make(chan error, 1)
			go func() { led <- s.contend(ctx); close(led) }()
		}
		select {
		case err := <-led:
			return err
		default:
		}
	}
	return ctx.Err()
}

// awaitOutbox gives a leader that is about to exit a moment to publish. The next one sends what is left.
func (s *store) awaitOutbox(ctx context.Context, leading bool) {
	for tries := 0; leading && s.publisher != nil && tries < 30 && sleep(ctx, 100*time.Millisecond); tries++ {
		if status, err := s.schema.Status(ctx, s.pool); err != nil || status.OutboxDepth == 0 {
			return
		}
	}
}

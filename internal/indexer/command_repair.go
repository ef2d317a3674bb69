package indexer

import (
	"context"
	"time"

	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// runRepair asks the leader for a repair and waits for it. If there is no leader, it leads for that long.
func (s *store) runRepair(ctx context.Context, repair postgres.Repair) error {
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
			for range led { // until it has stopped
			}
		}
	}()
	for sleep(ctx, 100*time.Millisecond) {
		waits, err := s.schema.RepairPending(ctx, s.pool, id)
		if err != nil || !waits {
			s.awaitOutbox(ctx, led != nil)
			return err
		}
		status, err := s.schema.Status(ctx, s.pool)
		if err != nil {
			return err
		}
		if status.Leader == "" && led == nil {
			if err := s.validateAndMigrate(ctx); err != nil {
				return err
			}
			led = make(chan error, 1)
			go func() { led <- s.runElection(ctx); close(led) }()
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

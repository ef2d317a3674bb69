package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

const (
	churnWriters = 3
	churnPace    = 75 * time.Millisecond // between one writer's writes
)

var churnUsers = numbered("u", 8)

// churn writes to a store of the workload's model without pause, whatever fails.
type churn struct {
	store   *testenv.Store
	shared  []tuple.Key    // the tuples that all writers toggle
	loaned  chan tuple.Key // grants that are made once and revoked once, so that no later write can hide a lost one
	serial  atomic.Int64
	written atomic.Int64
}

func newChurn(store *testenv.Store, random *rand.Rand) *churn {
	c := &churn{store: store, loaned: make(chan tuple.Key, 60)}
	seen := map[string]bool{}
	add := func(format string, args ...any) {
		if key := fmt.Sprintf(format, args...); !seen[key] {
			seen[key] = true
			c.shared = append(c.shared, tuple.ParseKey(key))
		}
	}
	user := func() int { return random.IntN(len(churnUsers)) }
	for n := range 4 {
		add("team:t%d#member@user:u%d", n, user())
		add("team:t%d#member@user:u%d", n, user())
		add("team:t%d#member@team:t%d#member", n, (n+1)%4) // a ring, when all four are there
	}
	for n := range 8 {
		add("folder:f%d#parent@folder:f%d", n+1, n/2)
		add("folder:f%d#viewer@team:t%d#member", n, random.IntN(4))
		add("folder:f%d#owner@user:u%d", n, user())
	}
	for n := range 24 {
		add("document:d%d#parent@folder:f%d", n, random.IntN(9))
		add("document:d%d#blocked@user:u%d", n, user())
		if n%4 == 0 {
			add("document:d%d#viewer@user:*", n)
		}
	}
	return c
}

// start sets the writers going. stop returns once the last write has been answered.
func (c *churn) start(t *testing.T, seed uint64) (stop func()) {
	running, cancel := context.WithCancel(t.Context())
	var writers sync.WaitGroup
	for n := range uint64(churnWriters) {
		writers.Go(func() {
			random, pace := rand.New(rand.NewPCG(seed, n)), time.Tick(churnPace)
			for running.Err() == nil {
				// Not under running: an abandoned write could commit after stop.
				if c.write(t.Context(), random) == nil {
					c.written.Add(1)
				}
				<-pace
			}
		})
	}
	stop = func() {
		cancel()
		writers.Wait()
	}
	t.Cleanup(stop)
	return stop
}

func (c *churn) write(ctx context.Context, random *rand.Rand) error {
	if random.IntN(2) == 0 {
		key := c.shared[random.IntN(len(c.shared))]
		if c.store.Write(ctx, tuple.Tuple{Key: key}) == nil {
			return nil
		}
		return c.store.Delete(ctx, key)
	}
	key := tuple.ParseKey(fmt.Sprintf("document:loan%d#viewer@user:u%d", c.serial.Add(1), random.IntN(len(churnUsers))))
	if err := c.store.Write(ctx, tuple.Tuple{Key: key}); err != nil {
		return err
	}
	for {
		select {
		case c.loaned <- key:
			return nil
		default:
			if err := c.store.Delete(ctx, <-c.loaned); err != nil {
				return err
			}
		}
	}
}

// flow waits until some more writes have succeeded.
func (c *churn) flow(t *testing.T) {
	t.Helper()
	goal := c.written.Load() + 15
	testenv.Eventually(t, func() error {
		if left := goal - c.written.Load(); left > 0 {
			return fmt.Errorf("%d more writes must succeed", left)
		}
		return nil
	})
}

package feed_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

func TestOnPostgres(t *testing.T) { testDatastore(t, testenv.SharedOpenFGA(t)) }

func TestOnAServerWithSmallPages(t *testing.T) {
	testDatastore(t, testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Flags: []string{"--readChanges-max-page-size=37"}}))
}

// testDatastore is what must hold whichever database OpenFGA runs on.
func testDatastore(t *testing.T, server *testenv.OpenFGA) {
	t.Parallel()
	for name, test := range map[string]func(*rig){
		"equal entries": testEqualEntries, "eight writers": testEightWriters, "a backlog": testBacklog,
		"a rewound log": testRewoundLog, "a log pruned during an outage": testPrunedLog,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(newRig(t, server, 2*time.Second))
		})
	}
}

// With whole-second timestamps, the two writes of a tuple are equal in every field.
func testEqualEntries(r *rig) {
	const key = "document:secret#viewer@user:anne"
	r.start()
	for i := range 6 {
		r.write(key)
		r.until("the grant", func() bool { return r.has(key) })
		r.write(series(i*20, fmt.Sprint("document:filler", i, "-%d#viewer@user:bob"))...)
		r.remove(key)
		r.until("the revocation", func() bool { return !r.has(key) })
	}
	var seen int
	r.locked(func() { seen = len(r.batches) })
	r.syncedIn(r.window + time.Second)
	r.write("document:later#viewer@user:bob") // which lets the log's clock settle the rest
	r.syncedIn(time.Second)
	r.requireExact()
	r.locked(func() { require.Len(r, slices.Concat(r.batches[seen:]...), 1, "an old entry was taken for a new one") })
}

func testEightWriters(r *rig) {
	r.write(series(300, "document:d%d#viewer@user:anne")...)
	for round := range uint64(2) {
		var writers errgroup.Group
		for w := range uint64(8) {
			random := rand.New(rand.NewPCG(w, round))
			writers.Go(func() error {
				for range 25 {
					key := fmt.Sprintf("document:d%d#viewer@user:anne", random.IntN([]int{3, 300}[random.IntN(2)]))
					err := r.store.Write(r.Context(), testenv.Tuples(key)...)
					if errors.As(err, new(*testenv.APIError)) {
						err = r.store.Delete(r.Context(), testenv.Keys(key)...)
					}
					if err != nil && !errors.As(err, new(*testenv.APIError)) { // a refusal is a lost race
						return err
					}
				}
				return nil
			})
		}
		stop := r.start()
		require.NoError(r, writers.Wait())
		r.requireExact()
		stop()
	}
}

func testBacklog(r *rig) {
	const writes, size = 110, 70
	stop := r.start()
	r.syncedIn(0)
	stop()
	for i := range writes {
		r.write(series(size, fmt.Sprint("document:w", i, "#viewer@user:u%d"))...)
	}
	var pages atomic.Int64
	r.proxy.Inject(func(*http.Request) int { // now and then, a request fails
		return map[bool]int{true: http.StatusInternalServerError}[pages.Add(1)%40 == 0]
	})
	r.batches = nil
	r.start()
	r.requireExact()
	r.locked(func() {
		for _, batch := range r.batches {
			require.Less(r, len(batch), writes*size, "the backlog came as one batch")
			perWrite := map[string]int{}
			for _, c := range batch {
				perWrite[c.Object]++
			}
			for object, n := range perWrite {
				require.True(r, n == size || !strings.HasPrefix(object, "document:w"), "a batch has %d tuples of the Write to %s", n, object)
			}
		}
	})
}

func (r *rig) requireBadPosition() {
	r.until("the feed to give up", func() bool { return r.failure != nil })
	require.ErrorIs(r, r.failure, openfga.ErrBadPosition)
	require.ErrorContains(r, r.failure, "rewound or pruned")
}

// The store is idle, and is restored from a backup that lacks its last grant.
func testRewoundLog(r *rig) {
	r.start()
	r.write("document:secret#viewer@user:anne")
	r.syncedIn(r.window)
	r.exec(`DELETE FROM changelog WHERE %s AND object_id = 'secret'`)
	r.requireBadPosition()
}

func testPrunedLog(r *rig) {
	stop := r.start()
	r.syncedIn(0)
	stop()
	r.remove("document:first#viewer@user:anne")
	r.exec(`DELETE FROM changelog WHERE %s`)
	before := r.synced
	r.start()
	r.requireBadPosition()
	require.Equal(r, before, r.synced)
	require.Contains(r, r.mirror, tuple.ParseKey("document:first#viewer@user:anne"))
}

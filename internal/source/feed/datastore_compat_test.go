//go:build compat

package feed_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite" // for OpenDatabase

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

func TestCompatOnMariaDB(t *testing.T) {
	testDatastore(t, testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Datastore: testenv.OnMariaDB}))
}

func TestCompatOnSQLite(t *testing.T) {
	testDatastore(t, testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Datastore: testenv.OnSQLite}))
}

// The smallest horizon offset is a minute.
func TestCompatAHorizonOffsetHoldsTheSyncBack(t *testing.T) {
	t.Parallel()
	r := newRig(t, testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Flags: []string{"--changelog-horizon-offset=1"}}), time.Second)
	stop := r.start()
	r.until("the delay to be seen", func() bool { return r.doubt != "" })
	stop()
	require.Contains(t, r.doubt, "horizon offset")

	r.remove("document:first#viewer@user:anne")
	r.synced = time.Time{}
	r.start() // a new leader knows of it too
	r.until("a sync", func() bool { return !r.synced.IsZero() })
	r.locked(func() { require.Greater(t, time.Since(r.synced), time.Minute) })
}

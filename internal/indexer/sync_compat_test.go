//go:build compat

package indexer_test

import (
	"testing"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func TestCompatWaitForSyncThroughPgBouncer(t *testing.T) {
	r := newRig(t, workload.Model, canView...)
	pooled := testenv.NewPgBouncer(t, r.database) + "&default_query_exec_mode=cache_describe"
	r.start("--database-url", pooled, "--poll", "1h") // so that only the waiter's signal makes it read
	r.until(`SELECT synced_at IS NOT NULL FROM fga.status`)
	r.requireOwnWrites(connect(t, pooled))
}

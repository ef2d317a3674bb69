package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

// Probes read fga.status all the time, starting before its tables have statistics. A plan that
// looks costly then sets off JIT compilation, which takes a second on every read.
func TestStatusIsCheapOnANewSchema(t *testing.T) {
	t.Parallel()
	s := newSite(t, testenv.NewStore(t, workload.Model), testenv.Database(t))
	require.Zero(t, testenv.Spawn(t, testenv.Binary(t, "indexer"), []string{"migrate"}, s.env()).Wait())
	var plans []struct {
		Plan struct {
			Cost float64 `json:"Total Cost"`
		}
	}
	require.NoError(t, s.db.QueryRow(t.Context(), "EXPLAIN (FORMAT JSON) SELECT * FROM fga.status").Scan(&plans))
	const jitAboveCost = 100_000.0 // Postgres's default
	require.Positive(t, plans[0].Plan.Cost)
	require.Less(t, plans[0].Plan.Cost, jitAboveCost)
}

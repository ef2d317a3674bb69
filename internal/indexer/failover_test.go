package indexer_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func TestALeaderCutOffFromOpenFGAIsReplaced(t *testing.T) {
	r := newRig(t, workload.Model, "--index", "document#can_view", "--lease", "3s")
	proxy := testenv.NewTCPProxy(t, r.store.Server.URL)
	r.write("document:a#viewer@user:anne")
	r.start("--api-url", proxy.URL)
	r.synced()
	r.start()
	proxy.BlackHole()
	defer proxy.Heal()
	r.remove("document:a#viewer@user:anne")
	r.synced()
	require.Empty(r, r.rows())
}

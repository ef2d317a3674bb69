package indexer_test

import (
	"net/http"
	"testing"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func TestALeaderCutOffFromOpenFGAIsReplaced(t *testing.T) {
	t.Parallel()
	for name, status := range map[string]int{"silence": 0, "a gateway with nothing behind it": http.StatusServiceUnavailable, "a withdrawn key": http.StatusUnauthorized} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, workload.Model, shortLease...)
			gateway := testenv.NewHTTPProxy(t, r.store.Server.URL)
			link := testenv.NewTCPProxy(t, gateway.URL)
			r.write("document:a#viewer@user:anne")
			r.start("--api-url", link.URL)
			r.synced()
			r.start()
			gateway.Inject(func(*http.Request) int { return status })
			if status == 0 {
				link.BlackHole()
				defer link.Heal()
			}
			r.revokes("document:a#viewer@user:anne")
		})
	}
}

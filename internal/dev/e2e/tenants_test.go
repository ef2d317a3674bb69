package e2e

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

var stores = flag.Int("stores", 12, "how many stores TestTenants has, at least 4")

func TestTenants(t *testing.T) {
	t.Parallel()
	const maxConnections = 6
	server := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{})
	base := newSite(t, nil, testenv.Database(t))
	grant := func(s *site) string { return "document:" + s.schema + "#viewer@user:anne" }
	addTenant := func(model string) *site {
		store, err := server.NewStore(t.Context(), "tenant", model)
		require.NoError(t, err)
		return &site{store: store, db: base.db, schema: "fga_" + strings.ToLower(store.ID)}
	}
	addSound := func() *site {
		s := addTenant(workload.Model)
		require.NoError(t, s.store.Write(t.Context(), testenv.Tuples(grant(s))...))
		return s
	}
	broken := addTenant("model\n  schema 1.1\ntype user\n")
	var tenants []*site
	for range *stores {
		tenants = append(tenants, addSound())
	}
	phase := func(name string, each func(*site)) {
		start := time.Now()
		for _, s := range tenants {
			each(s)
		}
		t.Logf("%s: %s for %d stores", name, time.Since(start).Round(time.Millisecond), len(tenants))
	}
	start := func() program {
		return runIndexer(t, []string{"FGA_API_URL=" + server.URL, "DATABASE_URL=" + base.databaseURL},
			"--discover-stores", "--index=document#can_view", fmt.Sprint("--max-connections=", maxConnections), "--lease=6s")
	}
	now := time.Now()
	syncedSinceNow := func(s *site) {
		s.awaitStatus(t, "a current index", func(st status) bool { return st.SyncedAt.After(now) })
	}

	first := start()
	phase("first build", syncedSinceNow)
	for _, s := range tenants {
		require.Equal(t, []string{s.schema}, s.visible(t, "anne"), "each schema holds its own store alone")
	}

	second := start()
	testenv.Eventually(t, func() error {
		led := 0
		for _, s := range tenants {
			if second.leads(s.awaitStatus(t, "a leader", func(st status) bool { return st.Leader != "" }).Leader) {
				led++
			}
		}
		if led == 0 || led == len(tenants) {
			return fmt.Errorf("the second indexer leads %d of %d stores", led, len(tenants))
		}
		return nil
	})
	var connections int
	require.NoError(t, base.db.QueryRow(t.Context(), `SELECT count(*) FROM pg_stat_activity
		WHERE datname = current_database() AND application_name LIKE 'fgaindex%'`).Scan(&connections))
	t.Logf("two indexers hold %d connections", connections)
	require.NotZero(t, connections)
	require.LessOrEqual(t, connections, 2*maxConnections)

	stuck := tenants[1] // as if it were writing a huge change
	release := base.hold(t, "LOCK "+stuck.schema+".user_document_access IN SHARE MODE")
	require.NoError(t, stuck.store.Write(t.Context(), testenv.Tuples("document:d#viewer@user:bob")...))
	base.awaitBlocked(t)
	now = time.Now()
	phase("every other store, while one is stuck", func(s *site) {
		if s != stuck {
			syncedSinceNow(s)
		}
	})
	release()
	stuck.requireExact(t, "bob")
	require.NoError(t, stuck.store.Delete(t.Context(), testenv.Keys("document:d#viewer@user:bob")...))

	deleted := tenants[0]
	require.NoError(t, deleted.store.DeleteStore(t.Context()))
	tenants[0] = addSound()
	_, err := broken.store.WriteModel(t.Context(), workload.Model)
	require.NoError(t, err)
	require.NoError(t, broken.store.Write(t.Context(), testenv.Tuples(grant(broken))...))
	deleted.awaitStatus(t, "the deletion to show", func(st status) bool { return st.Problem != "" })
	testenv.Eventually(t, func() error {
		if rows := deleted.table(t); len(rows) > 0 {
			return fmt.Errorf("a deleted store still grants %v", rows)
		}
		return nil
	})
	tenants[0].requireExact(t, "anne")
	broken.requireExact(t, "anne")

	first.Kill()
	for _, s := range tenants {
		require.NoError(t, s.store.Delete(t.Context(), testenv.Keys(grant(s))...))
	}
	now = time.Now()
	phase("a revocation in each, after one indexer was killed", syncedSinceNow)
	for _, s := range tenants {
		require.Empty(t, s.table(t))
	}
}

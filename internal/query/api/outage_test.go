package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/query/api"
)

func (a answer) from() string {
	return strings.TrimSpace(a.Header.Get("Fgaindex-Source") + " " + a.Header.Get("Fgaindex-Fallback-Reason"))
}

func (c client) awaitFrom(path, body, from string) {
	c.Helper()
	testenv.Eventually(c, func() error {
		if a := c.try(path, body); a.from() != from {
			return fmt.Errorf("from %q: %s", a.from(), a.Body)
		}
		return nil
	})
}

// A request that waited for Postgres would outlast the test's patience, since --request-timeout is an hour.
func TestOpenFGAsRoutesOutliveAUselessPostgres(t *testing.T) {
	t.Parallel()
	r, i := smallDrive(t), newIssuer(t)
	r.indexOnce(driveIndex)
	postgres, openfga := testenv.NewTCPProxy(t, r.database), testenv.NewHTTPProxy(t, r.store.Server.URL)
	c := r.serve(documents, i.flags("--database-url="+postgres.URL, "--api-url="+openfga.URL, "--database-wait=500ms", "--request-timeout=1h")...).as("first-key")
	c.http.Timeout = testenv.Patience
	anne := c.as(i.token(nil))
	requireFallback := func() {
		t.Helper()
		a := anne.post(listObjects, fmt.Sprintf(`{"type": "document", "relation": "can_edit", "authorization_model_id": %q}`, r.store.ModelID))
		assert.ElementsMatch(t, []string{"document:a", "document:c"}, a.Objects)
		assert.Equal(t, "openfga database", a.from())
		assert.Len(t, c.post(listUsers, usersOf("a")).Users, 1)
		assert.True(t, c.post(check, checkOf("document:a#can_view@user:anne")).Allowed)
		c.get("/readyz")
	}
	requireRecovery := func() { c.awaitFrom(listObjects, objectsOf("user:anne"), "index") }
	requireRecovery()

	postgres.BlackHole()
	requireFallback()
	assert.Contains(t, c.get("/readyz").Body, "degraded")
	assert.Contains(t, c.get("/status").Body, "--database-wait")
	openfga.Inject(func(*http.Request) int { return http.StatusBadGateway })
	assert.Equal(t, http.StatusServiceUnavailable, c.try("/readyz", "").Status)
	openfga.Inject(nil)
	postgres.Heal()
	requireRecovery()

	postgres.StallOpen() // as after a failover: only new connections work
	c.post(listObjects, objectsOf("user:anne"))
	requireRecovery()

	lock, err := r.pool.Begin(t.Context())
	require.NoError(t, err)
	_, err = lock.Exec(t.Context(), `LOCK TABLE fga._cursor`)
	require.NoError(t, err)
	requireFallback()
	require.NoError(t, lock.Rollback(t.Context()))
	requireRecovery()
}

func TestStartingWithoutPostgres(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.indexOnce(driveIndex)
	postgres := testenv.NewTCPProxy(t, r.database)
	postgres.BlackHole()
	flags := []string{"--database-url=" + postgres.URL, "--database-wait=500ms"}
	c := r.serve(documents, flags...)
	assert.Contains(t, c.get("/readyz").Body, "degraded")
	assert.Len(t, c.post(listObjects, objectsOf("user:anne")).Objects, 5)

	_, err := r.start("", append(flags, "--store-id=")...)
	require.ErrorContains(t, err, "cannot reach Postgres", "only Postgres could name the store")
	_, err = r.start("", "--database-url="+strings.Replace(r.database, "?", "_absent?", 1))
	require.ErrorContains(t, err, "refused by Postgres")

	mistaken, err := r.settings(strings.Replace(documents, "public.documents", "public.absent", 1), flags...)
	require.NoError(t, err)
	stopped := make(chan error, 1)
	go func() { stopped <- api.Run(t.Context(), mistaken, r.logger()) }()
	testenv.Eventually(t, func() error {
		response, err := http.Get("http://" + mistaken.Listen + "/healthz")
		if err == nil {
			err = response.Body.Close()
		}
		return err
	})

	postgres.Heal()
	c.awaitFrom(listObjects, objectsOf("user:anne"), "index")
	assert.Len(t, c.get("/v1/documents?user=user:anne").Items, 5)
	assert.ErrorContains(t, <-stopped, "no table or view", "the postponed checks are made")
}

func TestLoweredServerLimits(t *testing.T) {
	t.Parallel()
	server := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Flags: []string{"--max-checks-per-batch-check=7", "--listUsers-max-results=10"}})
	store, err := server.NewStore(t.Context(), "limits", conditionalModel)
	require.NoError(t, err)
	r := newRig(t, store)
	r.exec(`CREATE TABLE documents AS SELECT id FROM generate_series(0, 29) id`)
	for n := range 30 {
		require.NoError(t, store.Write(t.Context(), conditional(fmt.Sprintf("document:%d#can_view@user:anne", n), "level", fmt.Sprintf(`{"least":%d}`, n))))
		r.write(fmt.Sprintf("document:big#can_view@user:%d", n), fmt.Sprintf("document:big#staff@user:%d", n))
	}
	r.indexOnce("--index=document#can_view")
	gateway := testenv.NewHTTPProxy(t, server.URL)
	gateway.Inject(func(request *http.Request) int {
		if strings.HasSuffix(request.URL.Path, "/batch-check") || strings.HasSuffix(request.URL.Path, "/streamed-list-objects") {
			return http.StatusNotFound
		}
		return 0
	})
	for _, url := range []string{server.URL, gateway.URL} {
		c := r.serve(`listings: {documents: {type: document, table: documents}}`, "--api-url="+url)
		page := c.post("/v1/documents/query", `{"user": "user:anne", "context": {"level": 19}}`)
		assert.Len(t, page.Items, 20)
		assert.True(t, page.Complete)
		const objects = `{"type": "document", "relation": "can_view", "user": "user:anne", "context": {"level": 19}}`
		assert.Len(t, c.post(listObjects, objects).Objects, 20)
		assert.Len(t, c.post(listObjects, withHigher(objects)).Objects, 20)
		results := c.batch(`{"level": 0}`, "document:0#can_view@user:anne", "document:1#can_view@user:anne", "document:1#absent@user:anne")
		assert.Equal(t, []string{"true", "false", "validation_error"}, results)

		cut := c.post(listUsers, strings.Replace(usersOf("big"), "{", `{"consistency": "HIGHER_CONSISTENCY", `, 1))
		assert.Len(t, cut.Users, 30, "the index fills in")
		assert.Equal(t, "false", cut.Header.Get("Fgaindex-Complete"))
	}
	assert.Equal(t, 1, gateway.Requests("/batch-check"), "the lack of the route is remembered")

	unindexed := r.serve("", "--list-cap=10").post(listUsers, strings.Replace(usersOf("big"), "can_view", "staff", 1))
	assert.Len(t, unindexed.Users, 10)
	assert.Equal(t, "false", unindexed.Header.Get("Fgaindex-Complete"))
}

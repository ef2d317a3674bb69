package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

const (
	secret    = "open-sesame"
	unknownID = "01ARZ3NDEKTSV4RRFFQ69G5FAV"
)

// requireRefusal checks that the indexer exits with one line that has each of the words, and no secret.
func requireRefusal(t *testing.T, env []string, words ...string) {
	t.Helper()
	indexer := runIndexer(t, env)
	require.Equal(t, 1, indexer.Wait())
	line := strings.TrimSpace(indexer.Output())
	t.Log(line)
	require.NotContains(t, line, "\n")
	require.NotContains(t, line, secret)
	for _, word := range words {
		require.Contains(t, line, word)
	}
}

// stoppedServer gives the address of a server that has been shut down.
func stoppedServer() string {
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	return server.Listener.Addr().String()
}

func TestBadInput(t *testing.T) {
	t.Parallel()
	s := newSite(t, testenv.NewStore(t, workload.Model), testenv.Database(t))
	for name, c := range map[string]struct {
		setting string
		words   []string
	}{
		"unreachable OpenFGA":  {"FGA_API_URL=http://" + stoppedServer(), []string{"cannot reach OpenFGA", "--api-url"}},
		"unreachable Postgres": {"DATABASE_URL=postgres://app:" + secret + "@" + stoppedServer() + "/app", []string{"cannot reach Postgres", "--database-url"}},
		"no such database":     {"DATABASE_URL=" + s.databaseURL + "&dbname=nowhere", []string{"refused by Postgres", "nowhere"}},
		"a URL with a route":   {"FGA_API_URL=" + s.store.Server.URL + "/stores", []string{"--api-url", "/stores"}},
		"no such store":        {"FGA_STORE_ID=" + unknownID, []string{unknownID, "does not exist"}},
		"no model":             {"FGA_STORE_ID=" + testenv.NewStore(t, "").ID, []string{"no authorization model"}},
		"no such model":        {"FGA_MODEL_ID=" + unknownID, []string{unknownID, "--model-id"}},
		"unknown type":         {"FGAINDEX_INDEX=doc#can_view", []string{"doc", "document", "folder", "team"}},
		"unknown relation":     {"FGAINDEX_INDEX=document#read", []string{"read", "can_edit", "can_view"}},
		"unknown subject type": {"FGAINDEX_INDEX=document#can_view@person", []string{"person", "user"}},
		"long name":            {"FGAINDEX_INDEX=" + strings.Repeat("x", 60) + "#can_view", []string{"too long", "63"}},
	} {
		t.Run(name, func(t *testing.T) { requireRefusal(t, s.env(c.setting), c.words...) })
	}

	t.Run("another store's schema", func(t *testing.T) {
		runIndexer(t, s.env()).await(t, "/readyz") // the mistakes above have not claimed it
		requireRefusal(t, s.env("FGA_STORE_ID="+testenv.NewStore(t, workload.Model).ID), s.store.ID, "--schema")
	})
}

func TestCredentialsAndPrivateCA(t *testing.T) {
	t.Parallel()
	ca := testenv.NewCA(t)
	store, err := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Token: secret, CA: ca}).NewStore(t.Context(), "private", workload.Model)
	require.NoError(t, err)
	require.NoError(t, store.Write(t.Context(), testenv.Tuples("document:plan#viewer@user:anne")...))

	// The issuer's token is OpenFGA's key. Its certificate is the private CA's too.
	issuer := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		id, password, basic := r.BasicAuth()
		if !basic {
			id, password = r.FormValue("client_id"), r.FormValue("client_secret")
		}
		if id != "indexer" || password != secret || r.FormValue("audience") != "openfga" {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"error":"invalid_client"}`)
			return
		}
		fmt.Fprintf(w, `{"access_token":%q,"token_type":"Bearer","expires_in":3600}`, secret)
	}))
	issuer.TLS = ca.ServerConfig()
	issuer.StartTLS()
	defer issuer.Close()

	trust := "FGAINDEX_API_CA_FILE=" + ca.File
	client := func(password string) []string {
		return []string{trust, "FGA_CLIENT_ID=indexer", "FGA_CLIENT_SECRET=" + password, "FGA_API_TOKEN_ISSUER=" + issuer.URL, "FGA_API_AUDIENCE=openfga"}
	}
	s := newSite(t, store, testenv.Database(t))
	requireRefusal(t, s.env("FGA_API_TOKEN="+secret), "--api-ca-file")
	requireRefusal(t, s.env(trust), "FGA_API_TOKEN")
	requireRefusal(t, s.env(trust, "FGA_API_TOKEN=not-"+secret), "FGA_API_TOKEN")
	requireRefusal(t, s.env(client("not-"+secret)...), "FGA_CLIENT_SECRET")

	for _, credentials := range [][]string{{trust, "FGA_API_TOKEN=" + secret}, client(secret)} {
		indexer := runIndexer(t, s.env(credentials...), "--log-level=debug")
		s.requireExact(t, "anne")
		require.Zero(t, indexer.Terminate())
		require.NotContains(t, indexer.Output(), secret)
	}
}

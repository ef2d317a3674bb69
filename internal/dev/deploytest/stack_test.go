package deploytest

import (
	"encoding/json"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/types"
	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/testenv/natsd"
)

// stack is the compose file's services as local processes, with its commands, variables and scripts.
type stack struct {
	postgres          *testenv.Postgres
	store             *testenv.Store
	indexer, queryAPI string // URLs
	apiKey            string
}

func startStack(t *testing.T) *stack {
	services := loadCompose(t)
	s := &stack{
		postgres: testenv.SharedPostgres(t),
		apiKey:   *services["queryapi"].Environment["FGAINDEX_API_KEYS"],
	}
	// As on a hosted Postgres, the administrator is no superuser. PUBLIC gets no rights to hide a missing grant.
	psql(t, s.postgres, s.postgres.AdminURL, "-c", "CREATE ROLE administrator LOGIN CREATEROLE CREATEDB",
		"-c", "CREATE DATABASE app OWNER administrator", "-c", "REVOKE ALL ON DATABASE app FROM PUBLIC")
	for _, volume := range services["postgres"].Volumes {
		switch {
		case strings.HasSuffix(volume.Source, "roles.sql"):
			psql(t, s.postgres, s.as("administrator"), "-f", volume.Source, "-f", volume.Source)
		case volume.Type == types.VolumeTypeBind:
			psql(t, s.postgres, s.postgres.AsAdmin(s.as("administrator")), "-f", volume.Source)
		}
	}

	indexer, queryAPI := testenv.FreeAddr(), testenv.FreeAddr()
	local := []string{
		"http://openfga:8080", testenv.SharedOpenFGA(t).URL, "@postgres:5432", "@" + s.postgres.Addr, "nats://nats:4222", natsd.New(t, natsd.Options{}).URL,
		"0.0.0.0:9480", indexer, "0.0.0.0:9481", queryAPI, "/config/", t.TempDir() + "/", "/deploy/", root + "/deploy/",
	}
	seed := func() string {
		command := launchOf(services["seed"]).moved(local...).command
		output, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput()
		require.NoError(t, err, "%s", output)
		_, id, _ := strings.Cut(string(output), "FGA_STORE_ID=")
		return strings.TrimSpace(id)
	}
	s.store = &testenv.Store{Server: testenv.SharedOpenFGA(t), ID: seed()}
	require.Equal(t, s.store.ID, seed(), "a second run keeps the store")

	serve := func(name, address string) string {
		l := launchOf(services[name]).moved(local...)
		process := testenv.Spawn(t, testenv.Binary(t, l.command[0]), l.command[1:], l.env)
		require.NoError(t, process.Await(t.Context(), func() error { return testenv.GetJSON(t.Context(), "http://"+address+"/readyz", nil) }))
		return "http://" + address
	}
	s.indexer = serve("indexer", indexer)
	s.queryAPI = serve("queryapi", queryAPI)
	return s
}

func psql(t *testing.T, postgres *testenv.Postgres, url string, args ...string) {
	t.Helper()
	args = append([]string{"--no-psqlrc", "-v", "ON_ERROR_STOP=1", "-d", url}, args...)
	output, err := exec.CommandContext(t.Context(), filepath.Join(postgres.BinDir, "psql"), args...).CombinedOutput()
	require.NoError(t, err, "%s", output)
}

func (s *stack) as(role string) string {
	return "postgres://" + role + "@" + s.postgres.Addr + "/app?sslmode=disable"
}

func (s *stack) query(t *testing.T, role, sql string) ([]string, error) {
	conn, err := pgx.Connect(t.Context(), s.as(role))
	require.NoError(t, err)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), sql)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

func get(t require.TestingT, url, key string) []byte {
	request, err := http.NewRequest(http.MethodGet, url, nil)
	require.NoError(t, err)
	if key != "" {
		request.Header.Set("Authorization", "Bearer "+key)
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, response.StatusCode, "%s", body)
	return body
}

// awaitListing waits until the index lists exactly these documents for anne.
func (s *stack) awaitListing(t *testing.T, want ...string) {
	require.EventuallyWithT(t, func(t *assert.CollectT) {
		var page struct {
			Items  []struct{ ID string }
			Source string
		}
		require.NoError(t, json.Unmarshal(get(t, s.queryAPI+"/v1/documents?user=user:anne", s.apiKey), &page))
		var got []string
		for _, item := range page.Items {
			got = append(got, item.ID)
		}
		assert.Equal(t, want, got)
		assert.Equal(t, "index", page.Source)
	}, testenv.Patience, 50*time.Millisecond)
}

func TestComposeStack(t *testing.T) {
	s := startStack(t)

	t.Run("a revocation reaches the listing", func(t *testing.T) {
		s.awaitListing(t, "launch", "roadmap", "handbook")
		require.NoError(t, s.store.Delete(t.Context(), testenv.Keys("team:product#member@user:anne")...))
		s.awaitListing(t, "roadmap", "handbook")
	})

	t.Run("each role has what it needs and no more", func(t *testing.T) {
		psql(t, s.postgres, s.as("administrator"), "-c", "CREATE ROLE app LOGIN", "-c", "GRANT CONNECT ON DATABASE app TO app",
			"-c", "CREATE TABLE public.invoices ()", "-v", "role=app", "-f", root+"/deploy/sql/application.sql")
		for sql, want := range map[string][]string{
			"SELECT document_id FROM fga.user_document_ids('anne', 'can_view') ORDER BY 1": {"handbook", "roadmap"},
			"SELECT document_id FROM fga.user_document_by_created_at('anne', 'can_view')":  {"roadmap", "handbook"},
			"SELECT fga.user_document_allowed('bob', 'owner', 'budget')::text":             {"true"},
			"SELECT user_id FROM fga.user_document_access WHERE document_id = 'handbook'":  {"*"},
			"SELECT store_id FROM fga.status WHERE fga.synced_at('user:anne') IS NOT NULL": {s.store.ID},
		} {
			got, err := s.query(t, "app", sql)
			require.NoError(t, err, sql)
			assert.Equal(t, want, got, sql)
		}
		for _, refused := range [][2]string{
			{"app", "SELECT object FROM fga._tuples"},
			{"app", "DELETE FROM fga.user_document_access"},
			{"fgaindex_queryapi", "DELETE FROM fga.user_document_access"},
			{"fgaindex_queryapi", "DELETE FROM public.documents"},
			{"fgaindex_indexer", "DELETE FROM public.documents"},
			{"fgaindex_indexer", "SELECT FROM public.invoices"},
			{"fgaindex_indexer", "CREATE SCHEMA another"},
		} {
			_, err := s.query(t, refused[0], refused[1])
			assert.ErrorContains(t, err, "permission denied", refused)
		}
	})

	t.Run("the application writes its table with no right in the index's schema", func(t *testing.T) {
		psql(t, s.postgres, s.postgres.AsAdmin(s.as("administrator")), "-c", "CREATE ROLE writer LOGIN",
			"-c", "GRANT CONNECT ON DATABASE app TO writer; GRANT SELECT, UPDATE ON documents TO writer")
		psql(t, s.postgres, s.as("writer"), "-c", "UPDATE documents SET created_at = now() WHERE id = 'handbook'")
		s.awaitListing(t, "handbook", "roadmap")
	})

	t.Run("queryapi can read a schema that the indexer creates for a discovered store", func(t *testing.T) {
		psql(t, s.postgres, s.as("administrator"), "-c", "GRANT CREATE ON DATABASE app TO fgaindex_indexer")
		migrate := testenv.Spawn(t, testenv.Binary(t, "indexer"), []string{"migrate", "--schema=later"}, []string{"DATABASE_URL=" + s.as("fgaindex_indexer")})
		require.Zero(t, migrate.Wait())
		psql(t, s.postgres, s.as("fgaindex_queryapi"), "-c", "SELECT FROM later._definition")
	})

	t.Run("every metric of the alerts and the dashboard exists", func(t *testing.T) {
		used := queries(t)
		require.NotEmpty(t, used)
		require.EventuallyWithT(t, func(c *assert.CollectT) {
			scraped := string(get(c, s.indexer+"/metrics", "")) + string(get(c, s.queryAPI+"/metrics", ""))
			for _, query := range used {
				for _, missing := range lacks(scraped, query) {
					c.Errorf("no %s, which is in: %s", missing, query)
				}
			}
		}, testenv.Patience, 50*time.Millisecond)
	})
}

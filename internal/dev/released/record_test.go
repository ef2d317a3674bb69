//go:build record

package released

import (
	"flag"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

var programs = flag.String("programs", "", "the directory of the release's indexer and queryapi")

func record(t *testing.T, name, content string) {
	require.NotEmpty(t, *programs, "give -programs")
	require.NoError(t, os.WriteFile(recorded+name, []byte(content), 0o644))
}

func TestRecordNames(t *testing.T) {
	s := newSite(t, newStore(t, testenv.SharedOpenFGA(t)), "flat", *programs)
	record(t, "names.txt", strings.Join(slices.Sorted(maps.Keys(s.names())), "\n")+"\n")
}

func TestRecordStored(t *testing.T) {
	store := newStore(t, testenv.NewOpenFGA(t, testenv.OpenFGAOptions{}))
	var sites []*site
	var indexers []*testenv.Process
	for _, layout := range layouts {
		s := newSite(t, store, layout, *programs)
		indexer, _ := s.serve("indexer", "run", "--nats-url=nats://"+testenv.FreeAddr()) // nothing listens, so events wait
		s.exec(s.databaseURL, read(t, "testdata/application.sql"))
		s.exec(s.databaseURL, "DELETE FROM fga._outbox") // the first build's reset, as if it had been published
		sites, indexers = append(sites, s), append(indexers, indexer)
	}
	require.NoError(t, store.Delete(t.Context(), testenv.Keys("team:all#member@user:josé")...))
	for i, s := range sites {
		s.awaitSync()
		require.Zero(t, indexers[i].Terminate())
		record(t, s.layout+".sql", dump(t, s.databaseURL))
	}
	require.Equal(t, sites[0].answers(), sites[1].answers())
	record(t, "answers.txt", sites[0].answers())
	_, queryAPI := sites[0].serve("queryapi", "serve")
	record(t, "cursor.txt", sites[0].page(queryAPI, "").NextCursor+"\n")

	require.NoError(t, store.Delete(t.Context(), testenv.Keys("team:all#member@user:bob")...))
	record(t, "openfga.sql", dump(t, store.Server.DatabaseURL, "--data-only", "-t", "store", "-t", "authorization_model", "-t", "tuple", "-t", "changelog"))
}

// notSQL matches pg_dump's comments, psql's commands and blank lines.
var notSQL = regexp.MustCompile(`(?m)^(--.*|\\.*|)\n`)

func dump(t *testing.T, databaseURL string, flags ...string) string {
	flags = append(flags, "--no-owner", "--column-inserts", "--rows-per-insert=100", databaseURL)
	output, err := exec.Command(filepath.Join(testenv.SharedPostgres(t).BinDir, "pg_dump"), flags...).Output()
	require.NoError(t, err)
	return notSQL.ReplaceAllString(string(output), "")
}

package e2e

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

// The README's first commands, `make demo` and `make test`, are what CI runs. This runs the rest, with real addresses.
func TestTheREADMEsCommandsAndSQL(t *testing.T) {
	t.Parallel()
	readme, err := os.ReadFile("../../../README.md")
	require.NoError(t, err)
	blocks := regexp.MustCompile("(?s)```\\w+\n(.*?)\n```").FindAllStringSubmatch(string(readme), -1)
	require.Len(t, blocks, 3)
	require.Regexp(t, `^make demo .*\nmake test$`, blocks[0][1])

	s := newSite(t, testenv.NewStore(t, workload.Model), testenv.Database(t))
	require.NoError(t, s.store.Write(t.Context(), testenv.Tuples("folder:f#viewer@user:anne", "document:old#parent@folder:f", "document:new#owner@user:anne")...))
	_, err = s.db.Exec(t.Context(), `CREATE TABLE documents AS SELECT id, 'Title' AS title, created_at
		FROM (VALUES ('old', 1), ('new', 2), ('secret', 3)) d(id, created_at)`)
	require.NoError(t, err)

	script := strings.Replace(blocks[2][1], "\nindexer", "\nexec indexer", 1) // so that it is the process which the test ends
	for _, setting := range s.env() {
		name, value, _ := strings.Cut(setting, "=")
		script = regexp.MustCompile(name+`=\S+`).ReplaceAllLiteralString(script, name+"='"+value+"'")
	}
	// Compiling can take longer than a program may take to start. After this, `go install` only links.
	testenv.Binary(t, "indexer")
	testenv.Binary(t, "queryapi")
	bin, addr := t.TempDir(), testenv.FreeAddr()
	shell := testenv.Spawn(t, "/bin/sh", []string{"-ec", "cd ../../..\n" + script},
		[]string{"GOBIN=" + bin, "PATH=" + bin + ":" + os.Getenv("PATH"), "FGAINDEX_LISTEN=" + addr})
	program{shell, "http://" + addr}.await(t, "/readyz")
	require.Contains(t, shell.Output(), "msg=built")

	rows, _ := s.db.Query(t.Context(), blocks[1][1])
	type document struct{ ID, Title string }
	found, err := pgx.CollectRows(rows, pgx.RowToStructByPos[document])
	require.NoError(t, err)
	require.Equal(t, []document{{"new", "Title"}, {"old", "Title"}}, found)
}

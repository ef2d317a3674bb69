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
	require.Len(t, blocks, 5)
	require.Regexp(t, `^make demo .*\nmake test$`, blocks[0][1])
	script, page, create, search := blocks[1][1], blocks[2][1], blocks[3][1], blocks[4][1]

	const old, newer, secret = "00000000-0000-0000-0000-000000000001", "00000000-0000-0000-0000-000000000002", "00000000-0000-0000-0000-000000000003"
	s := newSite(t, testenv.NewStore(t, workload.Model), testenv.Database(t))
	require.NoError(t, s.store.Write(t.Context(),
		testenv.Tuples("folder:f#viewer@user:anne", "document:"+old+"#parent@folder:f", "document:"+newer+"#owner@user:anne")...))
	_, err = s.db.Exec(t.Context(), `CREATE TABLE documents (id uuid PRIMARY KEY, title text, created_at timestamptz);
		INSERT INTO documents VALUES ('`+old+`', 'Old budgets', '2001-01-01'), ('`+newer+`', 'Newer', '2002-01-01'), ('`+secret+`', 'Secret budget', '2003-01-01')`)
	require.NoError(t, err)

	script = strings.Replace(script, "\nindexer run", "\nexec indexer run", 1) // so that it is the process which the test ends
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

	titles := func(sql string) []string {
		rows, _ := s.db.Query(t.Context(), "SELECT title FROM ("+strings.TrimSuffix(sql, ";")+") d")
		found, err := pgx.CollectRows(rows, pgx.RowTo[string])
		require.NoError(t, err)
		return found
	}
	require.Equal(t, []string{"Newer", "Old budgets"}, titles(page))

	steps := strings.Split(create, "\n")
	require.Len(t, steps, 3)
	_, err = s.db.Exec(t.Context(), steps[0])
	require.NoError(t, err)
	require.NoError(t, s.store.Write(t.Context(), testenv.Tuples(strings.TrimPrefix(steps[1], "-- Write to OpenFGA: "))...))
	var synced bool
	require.NoError(t, s.db.QueryRow(t.Context(), steps[2]).Scan(&synced))
	require.True(t, synced)
	require.Equal(t, []string{"Budget", "Newer", "Old budgets"}, titles(page))
	require.ElementsMatch(t, []string{"Budget", "Old budgets"}, titles(search))
}

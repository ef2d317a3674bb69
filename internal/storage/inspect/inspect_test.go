package inspect_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/storage/inspect"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestATableIsDescribedByWhatAJoinAndASortCanUse(t *testing.T) {
	pool, err := postgres.Connect(t.Context(), testenv.Database(t), "test", 1)
	require.NoError(t, err)
	defer pool.Close()
	_, err = pool.Exec(t.Context(), `CREATE DOMAIN key AS uuid; CREATE DOMAIN document_key AS key;
		CREATE TABLE "My Documents" (id document_key PRIMARY KEY, tenant text, created date, title varchar(9), size int, gone int);
		ALTER TABLE "My Documents" DROP gone;
		CREATE INDEX ON "My Documents" (tenant, created);
		CREATE INDEX ON "My Documents" USING hash (title);
		CREATE INDEX ON "My Documents" (lower(title));
		CREATE INDEX ON "My Documents" (id) INCLUDE (size);
		CREATE INDEX ON "My Documents" (size) WHERE tenant = 'one';
		CREATE SCHEMA hidden; CREATE VIEW hidden.folders AS SELECT 1 AS id`)
	require.NoError(t, err)

	table, err := inspect.DescribeTable(t.Context(), pool, "", "My Documents")
	require.NoError(t, err)
	require.Equal(t, inspect.Table{Name: `public."My Documents"`, Columns: map[string]inspect.Column{
		"id":      {Type: "uuid", LeadsIndexAfter: []string{"", ""}},
		"tenant":  {Type: "text", LeadsIndexAfter: []string{""}},
		"created": {Type: "date", LeadsIndexAfter: []string{"tenant"}},
		"title":   {Type: "character varying", LeadsIndexAfter: []string{}},
		"size":    {Type: "integer", LeadsIndexAfter: []string{""}}, // a listing's own condition may fit a partial index
	}}, table)

	_, err = inspect.DescribeTable(t.Context(), pool, "", "folders")
	require.ErrorIs(t, err, inspect.ErrNoTable, "it is not on the search path")
	view, err := inspect.DescribeTable(t.Context(), pool, "hidden", "folders")
	require.NoError(t, err)
	require.True(t, view.IsView)
}

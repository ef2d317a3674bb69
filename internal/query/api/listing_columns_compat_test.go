//go:build compat

package api_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func TestCompatANotNullThatIsNotValid(t *testing.T) {
	t.Parallel()
	database, err := testenv.NewPostgres(t, testenv.PostgresOptions{Version: 18}).NewDatabase(t.Context())
	require.NoError(t, err)
	r := newRigOn(t, testenv.NewStore(t, workload.Model), database)
	r.exec(`CREATE TABLE documents (id text PRIMARY KEY, n int); INSERT INTO documents VALUES ('a', 1), ('b', NULL);
		ALTER TABLE documents ADD NOT NULL n NOT VALID`)
	r.sharedDocuments("ab")
	r.indexOnce(driveIndex)
	c := r.serve(`listings: {documents: {type: document, table: documents, sort: [n], fields: {n: can_view}}}`)
	require.Equal(t, "ab", c.letters("/v1/documents?user=user:anne"))
}

package api_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

// indexWithSortKeys is indexOnce with the sort keys of a settings file. It waits until they are filled.
func (r rig) indexWithSortKeys(file string, args ...string) {
	r.Helper()
	path := filepath.Join(r.TempDir(), "indexer.yaml")
	require.NoError(r, os.WriteFile(path, []byte(file), 0o600))
	defer r.index(append(args, "--config="+path)...)()
	labels := r.column(`SELECT label FROM fga._sort_keys`)
	require.Len(r, labels, strings.Count(file, "\n  - "))
	for _, label := range labels {
		testenv.Eventually(r, func() error {
			if len(r.column(`SELECT label FROM fga._sort_keys WHERE label = $1 AND signature IS NOT NULL AND NOT EXISTS (SELECT FROM fga._`+label+`_queue)`, label)) == 0 {
				return fmt.Errorf("the sort key %s is not filled", label)
			}
			return nil
		})
	}
}

func TestPagesAndTotalsComeFromASortKeyWhileItWorks(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.indexWithSortKeys("sort-key:\n  - document=documents.created_at\n", driveIndex)
	c, label := r.serve(documents), r.column(`SELECT label FROM fga._sort_keys`)[0]
	const path = "/v1/documents?user=user:anne&count=true"
	whole := func(when string) {
		page := c.all(path + "&limit=2")
		assert.Equal(t, []string{"e", "d", "c", "b", "a"}, page.ids(), when)
		assert.Equal(t, 5, page.Total, when)
		assert.Equal(t, "index", page.Source, when)
	}
	whole("at first")

	r.exec(`DELETE FROM fga._` + label + `_sorted WHERE id = 'b'`)
	assert.Equal(t, []string{"e", "d", "c", "a"}, c.get(path).ids(), "only the key lacks this row")
	assert.Equal(t, 4, c.get(path+"&sort=title").Total, "the key counts for any order")

	r.exec(`UPDATE fga._sort_keys SET problem = 'broken'`)
	whole("when the key refuses")
	r.exec(`DROP FUNCTION fga.user_document_by_created_at`)
	whole("when its function is gone")
}

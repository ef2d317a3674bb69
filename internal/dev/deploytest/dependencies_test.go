package deploytest

import (
	"bytes"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The linter sees only direct imports. This sees all that the programs link.
func TestTheProgramsLinkNoExampleAndNoTestServer(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "./cmd/...")
	list.Dir = root
	linked, err := list.Output()
	require.NoError(t, err)
	require.Contains(t, string(linked), "github.com/jackc/pgx")
	for _, unshipped := range []string{
		"fgaindex/internal/dev", "blevesearch", "gorm.io", "chromedp", "compose-spec", "k8s.io",
		"nats-io/nats-server", "openfga/openfga/internal/graph", "modernc.org/sqlite", "go-sql-driver/mysql",
	} {
		assert.False(t, bytes.Contains(linked, []byte(unshipped)), "the programs link %s", unshipped)
	}
}

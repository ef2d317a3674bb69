//go:build compat

package api_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

func TestCompatAGeneratedTypeScriptClientKnowsTheColumns(t *testing.T) {
	t.Parallel()
	dir := testenv.NodeProject(t, "openapi-typescript@7.13.0", "openapi-fetch@0.17.0", "typescript@5.9.3")
	r := smallDrive(t)
	r.exec(`ALTER TABLE documents ADD size bigint DEFAULT 9007199254740993, ADD tags text[] DEFAULT '{x}', ADD pinned bool NOT NULL DEFAULT false;
		CREATE TABLE folders AS SELECT 'plans' AS id, 'blue' AS color, '2025-01-01Z'::timestamptz AS created_at`)
	r.indexOnce(driveIndex + ",folder#can_view")
	c := r.serve(`listings:
  documents:
    type: document
    table: documents
    sort: [-created_at]
    filter: [created_at, tags, pinned]
    permissions: [can_edit]
    as-string: [size]
    fields: {title: can_view, created_at: can_view, size: can_view, tags: can_view, pinned: can_view, internal_notes: owner}
  folders: {type: folder, table: folders, sort: [-created_at], filter: [created_at], fields: {color: can_view, created_at: can_view}}
  drive: {union: [folders, documents]}`)
	use, err := os.ReadFile("testdata/client.ts")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "client.ts"), use, 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "openapi.json"), []byte(c.get("/openapi.json").Body), 0o600))
	node := func(args ...string) string {
		command := exec.CommandContext(t.Context(), "node", args...)
		command.Dir = dir
		output, err := command.CombinedOutput()
		require.NoError(t, err, "%s", output)
		return string(output)
	}
	node("node_modules/.bin/openapi-typescript", "openapi.json", "--output=api.d.ts")
	node("node_modules/.bin/tsc", "--strict", "--target", "es2022", "--module", "nodenext", "--skipLibCheck", "client.ts")
	assert.JSONEq(t, `{"id": "e", "size": "9007199254740993", "tags": ["x"], "pinned": false, "canEdit": false, "total": 4, "shown": ["blue", "Title a"]}`,
		node("client.js", c.url))
}

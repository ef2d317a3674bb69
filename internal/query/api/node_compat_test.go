//go:build compat

package api_test

import (
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

// nodeScript copies a script from testdata to where Node finds an npm package, and gives its path.
func nodeScript(t *testing.T, name, npmPackage string) string {
	script, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	path := filepath.Join(testenv.NodeProject(t, npmPackage), name)
	require.NoError(t, os.WriteFile(path, script, 0o600))
	return path
}

func TestCompatTheJavaScriptSDKChangesOnlyItsURL(t *testing.T) {
	t.Parallel()
	script := nodeScript(t, "sdk.js", "@openfga/sdk@0.9.7")
	r := smallDrive(t)
	r.index(driveIndex, rereading)
	c := r.serve("", "--forward=all", patientSync)
	run := func(url string) string {
		node := testenv.Spawn(t, "node", []string{"--no-warnings", script, url, r.store.ID}, nil)
		require.Zero(t, node.Wait(), node.Output())
		return node.Output()
	}
	seen := run(c.url)
	assert.Contains(t, seen, `"granted":{"check":true`)
	assert.JSONEq(t, run(r.store.Server.URL), seen)
	c.requireNoFallbacks()
}

func TestCompatOnlyARealIssuersAccessTokenPasses(t *testing.T) {
	t.Parallel()
	issuer := "http://" + testenv.FreeAddr()
	node := testenv.Spawn(t, "node", []string{nodeScript(t, "issuer.js", "oidc-provider@9.13.3"), issuer}, nil)
	var tokens struct{ Access, ID, Logout string }
	require.NoError(t, node.Await(t.Context(), func() error {
		line := regexp.MustCompile(`tokens (.*)\n`).FindStringSubmatch(node.Output())
		if line == nil {
			return errors.New("no tokens yet")
		}
		return json.Unmarshal([]byte(line[1]), &tokens)
	}))
	r := smallDrive(t)
	strict := r.serve(documents, "--oidc-issuer="+issuer, "--oidc-audience=drive")
	lenient := r.serve(documents, "--oidc-issuer="+issuer, "--oidc-audience=drive", "--oidc-accept-id-tokens")

	assert.Len(t, strict.as(tokens.Access).get("/v1/documents").Items, 5)
	assert.Contains(t, strict.as(tokens.ID).try("/v1/documents", "").Message, "this is an ID token")
	assert.Len(t, lenient.as(tokens.ID).get("/v1/documents").Items, 5)
	for _, c := range []client{strict, lenient} {
		refusal := c.as(tokens.Logout).try("/v1/documents", "")
		assert.Equal(t, http.StatusUnauthorized, refusal.Status)
		assert.Contains(t, refusal.Message, "logout")
	}
}

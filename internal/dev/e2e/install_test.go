//go:build install

package e2e

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

func execute(t *testing.T, dir string, argv ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), argv[0], argv[1:]...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s\n%s", argv, output)
	return strings.TrimSpace(string(output))
}

// clone gives a fresh clone of the last commit.
func clone(t *testing.T) string {
	dir := t.TempDir()
	execute(t, ".", "git", "clone", "--quiet", "file://"+execute(t, ".", "git", "rev-parse", "--show-toplevel"), dir)
	return dir
}

func TestInstallFromArchive(t *testing.T) {
	source, dist := clone(t), t.TempDir()
	execute(t, source, "make", "dist", "VERSION=v9.8.7", "DIST="+dist, "PLATFORMS="+runtime.GOOS+"/"+runtime.GOARCH)
	require.NoError(t, os.RemoveAll(source))

	name := "fgaindex_v9.8.7_" + runtime.GOOS + "_" + runtime.GOARCH
	archive, err := os.ReadFile(filepath.Join(dist, name+".tar.gz"))
	require.NoError(t, err)
	require.Equal(t, fmt.Sprintf("%x  %s.tar.gz", sha256.Sum256(archive), name), execute(t, dist, "cat", "checksums.txt"))
	execute(t, dist, "tar", "-xzf", name+".tar.gz")
	requireServes(t, filepath.Join(dist, name), "v9.8.7")
}

func TestInstallFromClone(t *testing.T) {
	source, bin := clone(t), t.TempDir()
	commit := execute(t, source, "git", "rev-parse", "--short", "HEAD")
	execute(t, source, "env", "GOBIN="+bin, "go", "install", "-buildvcs=true", "./cmd/...")
	require.NoError(t, os.RemoveAll(source))
	requireServes(t, bin, commit)
}

// requireServes indexes and lists a store with the programs in bin, far from any checkout.
func requireServes(t *testing.T, bin, version string) {
	s := newSite(t, testenv.NewStore(t, workload.Model), testenv.Database(t))
	require.NoError(t, s.store.Write(t.Context(), testenv.Tuples("folder:a#viewer@user:anne", "document:plan#parent@folder:a")...))
	t.Chdir(t.TempDir())
	indexer, queryapi := filepath.Join(bin, "indexer"), filepath.Join(bin, "queryapi")
	require.Contains(t, execute(t, ".", indexer, "--version"), version)
	require.Contains(t, execute(t, ".", queryapi, "--version"), version)

	serve(t, indexer, []string{"run"}, s.env()).await(t, "/readyz")
	s.requireExact(t, "anne")
	api := serve(t, queryapi, []string{"serve"}, s.env())
	api.await(t, "/readyz")
	listed := execute(t, ".", "curl", "--silent", "--include", "--noproxy", "*", api.url+"/stores/"+s.store.ID+"/list-objects",
		"--header", "Content-Type: application/json", "--data", `{"user":"user:anne","relation":"can_view","type":"document"}`)
	require.Contains(t, listed, "Fgaindex-Source: index")
	require.Contains(t, listed, `["document:plan"]`)
}

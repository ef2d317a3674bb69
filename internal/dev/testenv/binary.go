package testenv

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// raceVariable builds the programs with the race detector. A test then fails if one that it spawned reports a race.
const raceVariable = "TESTENV_RACE"

// Build compiles one of this module's programs, "indexer" or "queryapi", and gives its path. It lies
// under the module's bin/, where the go command links it again only if its sources have changed.
func Build(ctx context.Context, name string) (string, error) {
	goMod, err := goCommand(ctx, "env", "GOMOD")
	if err != nil {
		return "", err
	}
	race := os.Getenv(raceVariable) != ""
	path := filepath.Join(filepath.Dir(goMod), "bin", "test", name)
	if race {
		path = filepath.Join(filepath.Dir(goMod), "bin", "test-race", name)
	}
	unlock, err := lockPath(path)
	if err != nil {
		return "", err
	}
	defer unlock()
	_, err = goCommand(ctx, "build", "-race="+strconv.FormatBool(race), "-buildvcs=false", "-ldflags=-w", "-o", path,
		"github.com/fgaindex/fgaindex/cmd/"+name)
	return path, err
}

var binaries sync.Map // name → func() (string, error)

// Binary is Build for tests.
func Binary(t testing.TB, name string) string {
	t.Helper()
	SkipIfShort(t)
	build, _ := binaries.LoadOrStore(name, sync.OnceValues(func() (string, error) { return Build(context.Background(), name) }))
	path, err := build.(func() (string, error))()
	must(t, err)
	return path
}

// GoTool gives the path of another module's program, such as "example.com/tool/cmd/tool@v1.2.3".
// It is built once, into the user's cache, and stays out of go.mod.
func GoTool(t testing.TB, pinned string) string {
	t.Helper()
	SkipIfShort(t)
	path, err := installTool(pinned)
	must(t, err)
	return path
}

func installTool(pinned string) (string, error) {
	dir, err := Cached(filepath.Base(pinned), func(dir string) error {
		_, err := runIn(dir, "env", "GOBIN="+dir, "go", "install", pinned)
		return err
	})
	name, _, _ := strings.Cut(filepath.Base(pinned), "@")
	return filepath.Join(dir, name), err
}

// moduleDir is a directory inside this module. It is read before any test can change directory.
var moduleDir, _ = os.Getwd()

func goCommand(ctx context.Context, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir = moduleDir
	output, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return "", fmt.Errorf("go %s: %w\n%s", strings.Join(args, " "), err, exit.Stderr)
	}
	return strings.TrimSpace(string(output)), err
}

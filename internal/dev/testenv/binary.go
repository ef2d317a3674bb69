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

// Build compiles one of this module's programs, "indexer" or "queryapi", into dir and gives its path.
func Build(ctx context.Context, dir, name string) (string, error) {
	path := filepath.Join(dir, name)
	race := "-race=" + strconv.FormatBool(os.Getenv(raceVariable) != "")
	_, err := goCommand(ctx, "build", race, "-buildvcs=false", "-ldflags=-w", "-o", path, "github.com/fgaindex/fgaindex/cmd/"+name)
	return path, err
}

var binaries sync.Map // name → func() (string, error)

// Binary is Build for tests. Each program is built once for the test package.
func Binary(t testing.TB, name string) string {
	t.Helper()
	SkipIfShort(t)
	build, _ := binaries.LoadOrStore(name, sync.OnceValues(func() (string, error) {
		dir, err := os.MkdirTemp("", "fgaindex-bin-")
		if err != nil {
			return "", err
		}
		atExit(func() { _ = os.RemoveAll(dir) })
		return Build(context.Background(), dir, name)
	}))
	path, err := build.(func() (string, error))()
	must(t, err)
	return path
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

package testenv

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// Cached gives a directory in the user's cache, and has fill write its content on first use.
// The name must change whenever the content should. Test packages that run at once wait for
// each other, and a fill that fails leaves nothing behind.
func Cached(name string, fill func(dir string) error) (string, error) {
	root, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	return cachedIn(root, name, fill)
}

// partialSuffix ends the name of a cached directory while it is being filled.
const partialSuffix = ".partial"

func cachedIn(root, name string, fill func(dir string) error) (string, error) {
	dir := filepath.Join(root, "fgaindex", name)
	unlock, err := lockPath(dir)
	if err != nil {
		return "", err
	}
	defer unlock()
	if _, err := os.Stat(dir); err == nil {
		return dir, nil
	}

	partial := dir + partialSuffix
	_ = os.RemoveAll(partial) // left by a run that was killed
	defer func() { _ = os.RemoveAll(partial) }()
	if err := os.Mkdir(partial, 0o755); err != nil {
		return "", err
	}
	if err := fill(partial); err != nil {
		return "", err
	}
	return dir, os.Rename(partial, dir)
}

// lockPath waits until no other process is writing a file or a directory, and creates its parent.
func lockPath(path string) (unlock func(), err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, err
	}
	lock, err := os.Create(path + ".lock")
	if err != nil {
		return nil, err
	}
	unlock = func() { _ = lock.Close() }
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		unlock()
		return nil, err
	}
	return unlock, nil
}

// NodeProject gives a temporary directory in which Node finds the npm packages, each pinned as
// "name@1.2.3". Put scripts there to run them. The packages are installed once, into the user's cache.
func NodeProject(t testing.TB, packages ...string) string {
	t.Helper()
	SkipIfShort(t)
	digest := sha256.Sum256([]byte(strings.Join(packages, " ")))
	installed, err := Cached(fmt.Sprintf("npm-%x", digest[:8]), func(dir string) error {
		args := []string{"install", "--prefix=.", "--save-exact", "--ignore-scripts", "--no-audit", "--no-fund"}
		_, err := runIn(dir, "npm", append(args, packages...)...)
		return err
	})
	must(t, err)
	dir := t.TempDir()
	must(t, os.Symlink(filepath.Join(installed, "node_modules"), filepath.Join(dir, "node_modules")))
	must(t, os.WriteFile(filepath.Join(dir, "package.json"), []byte(`{"type": "module"}`), 0o644))
	return dir
}

// runIn runs a program to its end in dir, and gives its standard output.
func runIn(dir, program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(cmd.Environ(), "LC_ALL=C") // the output is parsed
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", program, strings.Join(args, " "), err, stderr.String())
	}
	return strings.TrimSpace(string(output)), nil
}

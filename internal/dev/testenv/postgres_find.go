package testenv

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// versionVariable runs a package's tests on another major version of Postgres or, set to "fetch",
// on the one that a machine without Postgres gets.
const versionVariable = "TESTENV_POSTGRES"

// postgresHomes are where Debian, RHEL, Homebrew, Postgres.app and a source build put the server.
var postgresHomes = []string{
	"/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin",
	"/opt/homebrew/opt/postgresql*/bin", "/usr/local/opt/postgresql*/bin", "/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin", "/usr/local/pgsql/bin",
}

// postgresPrograms gives the directory of initdb and postgres that the options ask for.
func postgresPrograms(options PostgresOptions) (string, error) {
	if len(options.Extensions) > 0 {
		return postgresFromConda(cmp.Or(options.Version, newestVersion), options.Extensions...)
	}
	version, text := options.Version, os.Getenv(versionVariable)
	if version == 0 && text == "fetch" {
		return fetchPostgres()
	}
	if version == 0 && text != "" {
		chosen, err := strconv.Atoi(text)
		if err != nil {
			return "", fmt.Errorf("%s must be a major version of Postgres, such as 18, or fetch", versionVariable)
		}
		version = chosen
	}
	if version != 0 {
		return postgresFromConda(version)
	}
	if dir, ok := installedPostgres(); ok {
		return dir, nil
	}
	return fetchPostgres()
}

func installedPostgres() (dir string, ok bool) {
	dirs := filepath.SplitList(os.Getenv("PATH"))
	if dir, err := exec.Command("pg_config", "--bindir").Output(); err == nil {
		dirs = append(dirs, strings.TrimSpace(string(dir)))
	}
	for _, pattern := range postgresHomes {
		versions, _ := filepath.Glob(pattern)
		slices.Reverse(versions) // newest first
		dirs = append(dirs, versions...)
	}
	for _, dir := range dirs {
		if !onPath(filepath.Join(dir, "initdb")) {
			continue
		}
		// The other programs lie beside the real server, not beside a link to it.
		if server, err := filepath.EvalSymlinks(filepath.Join(dir, "postgres")); err == nil && filepath.IsAbs(server) {
			return filepath.Dir(server), true
		}
	}
	return "", false
}

func onPath(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}

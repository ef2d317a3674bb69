package testenv

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

// postgresFromConda installs conda-forge's build of a major version, and of the extensions' packages.
func postgresFromConda(version int, extensions ...string) (binDir string, err error) {
	packages := append([]string{"postgresql=" + strconv.Itoa(version)}, extensions...)
	name := strings.ReplaceAll(strings.Join(packages, "-"), "=", "-") + "-conda-" + runtime.GOARCH
	dir, err := cachedInstallation(name, func(dir string) error {
		if !onPath("micromamba") {
			return fmt.Errorf("install micromamba, which fetches %s from conda-forge", strings.Join(packages, " and "))
		}
		downloads := filepath.Join(dir, "downloads")
		defer func() { _ = os.RemoveAll(downloads) }()
		// The programs hold the path of their time zone files, so they are told where dir will be moved.
		args := []string{"create", "--yes", "--quiet", "--override-channels", "--channel=conda-forge", "--root-prefix=" + downloads,
			"--prefix=" + filepath.Join(dir, "env"), "--relocate-prefix=" + filepath.Join(strings.TrimSuffix(dir, partialSuffix), "env")}
		_, err := runIn(dir, "micromamba", append(args, packages...)...)
		return err
	})
	return filepath.Join(dir, "env", "bin"), err
}

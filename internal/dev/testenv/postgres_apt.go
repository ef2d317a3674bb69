package testenv

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
)

var (
	aptServer         = regexp.MustCompile(`Depends: postgresql-(\d+)`)
	aptMissingLibrary = regexp.MustCompile(`(?m)^Inst (lib\S+)`)
	// Perl serves only Debian's own scripts, and LLVM only JIT compilation.
	aptUnneeded = regexp.MustCompile(`perl|llvm|libz3`)
)

// aptWrapper runs an unpacked program with the unpacked libraries, wherever the directory is moved.
const aptWrapper = `#!/bin/sh
root=${0%%/*}/..
for dir in "$root"/usr/lib/*-linux-* "$root"/lib/*-linux-*; do LD_LIBRARY_PATH=$dir${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}; done
export LD_LIBRARY_PATH
exec "$root/%s" "$@"
`

// postgresFromApt unpacks the system's own Postgres packages, with the libraries that the machine
// lacks. It installs nothing, and keeps package lists of its own, so it needs no root.
func postgresFromApt() (binDir string, err error) {
	dir, err := cachedInstallation("postgres-apt-"+runtime.GOARCH, func(dir string) error {
		downloads := filepath.Join(dir, "downloads")
		defer func() { _ = os.RemoveAll(downloads) }()
		version, err := downloadDebs(downloads)
		if err != nil {
			return err
		}
		archives, _ := filepath.Glob(filepath.Join(downloads, "*.deb"))
		for _, archive := range archives {
			if _, err := runIn(dir, "dpkg-deb", "--extract", archive, "."); err != nil {
				return err
			}
		}
		return wrapPrograms(dir, "usr/lib/postgresql/"+version)
	})
	return filepath.Join(dir, "wrappers"), err
}

func downloadDebs(dir string) (version string, err error) {
	if err := os.MkdirAll(filepath.Join(dir, "lists", "partial"), 0o755); err != nil {
		return "", err
	}
	apt := func(program string, args ...string) (string, error) {
		return runIn(dir, program, append(args, "-o", "Dir::State::lists="+dir+"/lists", "-o", "Dir::Cache="+dir)...)
	}
	if _, err := apt("apt-get", "update", "--error-on=any"); err != nil {
		return "", err
	}
	depends, err := apt("apt-cache", "depends", "postgresql")
	server := aptServer.FindStringSubmatch(depends)
	if server == nil {
		return "", errors.Join(errors.New("apt knows no package postgresql"), err)
	}
	version = server[1]
	packages := []string{"postgresql-" + version, "postgresql-client-" + version}
	plan, err := apt("apt-get", "install", "--simulate", "--no-install-recommends", packages[0])
	if err != nil {
		return "", err
	}
	for _, match := range aptMissingLibrary.FindAllStringSubmatch(plan, -1) {
		packages = append(packages, match[1])
	}
	_, err = apt("apt-get", append([]string{"download"}, slices.DeleteFunc(packages, aptUnneeded.MatchString)...)...)
	return version, err
}

func wrapPrograms(dir, home string) error {
	programs, err := os.ReadDir(filepath.Join(dir, home, "bin"))
	// Without its JIT module Postgres does not compile; with it and no LLVM, costly queries fail.
	err = errors.Join(err, os.RemoveAll(filepath.Join(dir, home, "lib", "llvmjit.so")), os.Mkdir(filepath.Join(dir, "wrappers"), 0o755))
	for _, program := range programs {
		script := fmt.Appendf(nil, aptWrapper, filepath.Join(home, "bin", program.Name()))
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, "wrappers", program.Name()), script, 0o755))
	}
	return err
}

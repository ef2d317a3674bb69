package testenv

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
)

// startMariaDB starts a server with its data in dir, and gives the DSN of an empty database.
// It has no accounts, so it listens only on a socket in dir, which other users cannot enter.
func startMariaDB(ctx context.Context, dir string) (*Process, string, error) {
	binary, err := findMariaDB()
	if err != nil {
		return nil, "", err
	}
	data, socket := filepath.Join(dir, "mariadb"), filepath.Join(dir, "mariadb.sock")
	if err := os.Mkdir(data, 0o700); err != nil {
		return nil, "", err
	}
	args := []string{"--no-defaults", "--datadir=" + data, "--tmpdir=" + dir, "--socket=" + socket,
		"--skip-networking", "--skip-grant-tables", "--default-time-zone=+00:00",
		"--character-set-server=utf8mb4", "--collation-server=utf8mb4_unicode_520_ci",
		"--innodb-flush-log-at-trx-commit=0", "--innodb-log-file-size=16M", "--innodb-use-native-aio=0"}
	if os.Geteuid() == 0 {
		args = append(args, "--user=root")
	}
	process, err := StartProcess(binary, args, nil)
	if err != nil {
		return nil, "", err
	}
	server := "root@unix(" + socket + ")/"
	db, err := sql.Open("mysql", server)
	if err != nil {
		return process, "", err
	}
	defer func() { _ = db.Close() }()
	err = process.Await(ctx, func() error {
		_, err := db.ExecContext(ctx, "create database if not exists openfga")
		return err
	})
	return process, server + "openfga?parseTime=true", err
}

func findMariaDB() (string, error) {
	// Debian and RHEL keep the server off an ordinary user's PATH.
	for _, name := range []string{"mariadbd", "/usr/sbin/mariadbd", "/usr/libexec/mariadbd"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("no MariaDB server (mariadbd) found: put it on PATH, or install it " +
		"with `apt-get install mariadb-server`, `dnf install mariadb-server` or `brew install mariadb`")
}

package testenv

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// notInBackup are the directories that a base backup leaves empty.
var notInBackup = []string{"pg_wal", "pg_replslot", "pg_dynshmem", "pg_stat_tmp"}

// startAsStandby copies the running server's files to standby, and starts that on them. It does
// what pg_basebackup does, which a fetched Postgres may lack.
func (p *Postgres) startAsStandby(ctx context.Context, standby *Postgres) error {
	conn, err := pgx.Connect(ctx, p.AdminURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	begin, end := "pg_backup_start('standby', true)", "pg_backup_stop(false)"
	if strings.HasPrefix(conn.PgConn().ParameterStatus("server_version"), "14") {
		begin, end = "pg_start_backup('standby', true, false)", "pg_stop_backup(false, false)"
	}
	// The slot lasts as long as this connection, and keeps the log that the standby starts from.
	if _, err := conn.Exec(ctx, "select pg_create_physical_replication_slot('backup_' || pg_backend_pid(), true, true); select "+begin); err != nil {
		return err
	}
	if err := standby.copyData(p.dir); err != nil {
		return err
	}
	var label []byte
	if err := conn.QueryRow(ctx, "select labelfile from "+end).Scan(&label); err != nil {
		return err
	}
	err = errors.Join(standby.writeFile("data/backup_label", label), standby.writeFile("data/standby.signal", nil),
		standby.writeFile("data/postgresql.auto.conf", fmt.Appendf(nil, "primary_conninfo = '%s'\n", p.AdminURL)))
	if err != nil {
		return err
	}
	return standby.Start(ctx)
}

func (p *Postgres) copyData(from string) error {
	files := os.DirFS(from)
	return fs.WalkDir(files, "data", func(name string, entry fs.DirEntry, err error) error {
		var content []byte
		if err == nil && !entry.IsDir() {
			content, err = fs.ReadFile(files, name)
		}
		switch {
		case errors.Is(err, fs.ErrNotExist) || strings.HasPrefix(name, "data/postmaster."): // the log replays what was removed meanwhile
			return nil
		case err != nil:
			return err
		case !entry.IsDir():
			return p.writeFile(name, content)
		}
		if err := errors.Join(os.Mkdir(filepath.Join(p.dir, name), 0o700), p.own(name)); err != nil {
			return err
		}
		if slices.Contains(notInBackup, entry.Name()) {
			return fs.SkipDir
		}
		return nil
	})
}

func (p *Postgres) writeFile(name string, content []byte) error {
	return errors.Join(os.WriteFile(filepath.Join(p.dir, name), content, 0o600), p.own(name))
}

// own gives a file in the server's directory to the account that the server runs as.
func (p *Postgres) own(name string) error {
	if p.account == nil {
		return nil
	}
	return os.Chown(filepath.Join(p.dir, name), int(p.account.Uid), int(p.account.Gid))
}

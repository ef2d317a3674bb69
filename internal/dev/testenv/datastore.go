package testenv

import (
	"context"
	"database/sql"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/go-sql-driver/mysql" // for OpenDatabase
	_ "github.com/jackc/pgx/v5/stdlib" // for OpenDatabase
)

// Datastore is the kind of database that an OpenFGA keeps its data in.
type Datastore string

// The datastores that tests can run OpenFGA on.
const (
	// OnPostgres is the default.
	OnPostgres Datastore = ""
	// OnPostgresWithReplica reads from a streaming replica, unless a request asks for HIGHER_CONSISTENCY.
	// Only NewOpenFGA starts it.
	OnPostgresWithReplica Datastore = "postgres-with-replica"
	// OnMariaDB stands for MySQL before OpenFGA 1.18: its timestamps are whole seconds, and it
	// compares ids without case or accents.
	OnMariaDB Datastore = "mariadb"
	// OnSQLite keeps the data in a file.
	OnSQLite Datastore = "sqlite"
)

// mariaDBSchemaVersion is the last of OpenFGA's MySQL migrations that MariaDB accepts.
const mariaDBSchemaVersion = "6"

// engine is OpenFGA's name for the datastore.
func (d Datastore) engine() string {
	switch d {
	case OnMariaDB:
		return "mysql"
	case OnSQLite:
		return "sqlite"
	default:
		return "postgres"
	}
}

// createDatabase creates the server's database and migrates it. Only the Postgres datastores use pg.
func (s *OpenFGA) createDatabase(ctx context.Context, pg *Postgres, binary string) error {
	migrate := []string{"migrate"}
	var err error
	switch s.datastore {
	case OnMariaDB:
		migrate = append(migrate, "--version="+mariaDBSchemaVersion)
		s.mariaDB, s.DatabaseURL, err = startMariaDB(ctx, s.dir)
	case OnSQLite:
		s.DatabaseURL = "file:" + filepath.Join(s.dir, "openfga.db") + "?_pragma=busy_timeout(5000)&_pragma=synchronous(OFF)"
	default:
		s.DatabaseURL, err = pg.NewDatabaseIn(ctx, "UTF8")
	}
	if err != nil {
		return err
	}
	if output, err := command(binary, migrate, s.env()).CombinedOutput(); err != nil {
		return fmt.Errorf("openfga migrate: %w\n%s", err, output)
	}
	return nil
}

// OpenDatabase connects to the server's own database until the test ends.
// For SQLite the test must import the driver, modernc.org/sqlite, which is too large to link into every test.
func (s *OpenFGA) OpenDatabase(t testing.TB) *sql.DB {
	t.Helper()
	driver := s.datastore.engine()
	if driver == "postgres" {
		driver = "pgx"
	}
	db, err := sql.Open(driver, s.DatabaseURL)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// addReplica restarts the server with a new streaming replica of primary as its secondary datastore.
func (s *OpenFGA) addReplica(t testing.TB, primary *Postgres) {
	t.Helper()
	s.Replica = primary.NewReplica(t)
	s.args = append(s.args, "--datastore-secondary-uri="+strings.Replace(s.DatabaseURL, primary.Addr, s.Replica.Addr, 1))
	must(t, s.Restart(t.Context()))
}

// AwaitReplica waits until the server's reads see every write so far. Without a replica they always do.
func (s *OpenFGA) AwaitReplica(ctx context.Context) error {
	if s.Replica == nil {
		return nil
	}
	return s.Replica.AwaitReplay(ctx)
}

// PauseReplay makes a replica stop applying the primary's commits. It returns once replay has stopped.
func (p *Postgres) PauseReplay(t testing.TB) {
	t.Helper()
	must(t, p.admin(t.Context(), "select pg_wal_replay_pause()"))
	Eventually(t, func() error {
		return p.admin(t.Context(), "do $$ begin assert pg_get_wal_replay_pause_state() = 'paused'; end $$")
	})
}

// ResumeReplay undoes PauseReplay. The replica then catches up in the background.
func (p *Postgres) ResumeReplay(t testing.TB) {
	t.Helper()
	must(t, p.admin(t.Context(), "select pg_wal_replay_resume()"))
}

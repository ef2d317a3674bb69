package indexer_test

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/testenv/natsd"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/events"
)

const rewindReason = "the database was restored, or failed over"

// newRigOnOwnServer is newRig with a Postgres that the test may break.
func newRigOnOwnServer(t *testing.T, flags ...string) (*rig, *testenv.Postgres) {
	t.Parallel()
	server := testenv.NewPostgres(t, testenv.PostgresOptions{})
	database, err := server.NewDatabase(t.Context())
	require.NoError(t, err)
	return &rig{T: t, store: testenv.NewStore(t, workload.Model), database: database, pool: connect(t, database), flags: flags}, server
}

type message struct {
	events.Event
	epoch string
}

// published gives the whole stream, once the index is current and its outbox empty.
func (r *rig) published(server *natsd.Server) (all []message) {
	r.Helper()
	r.synced()
	r.until(`SELECT outbox_depth = 0 FROM fga.status`)
	conn, err := nats.Connect(server.URL)
	require.NoError(r, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	require.NoError(r, err)
	stream, err := js.Stream(r.Context(), events.Stream)
	require.NoError(r, err)
	for i := range stream.CachedInfo().State.LastSeq {
		raw, err := stream.GetMsg(r.Context(), i+1)
		require.NoError(r, err)
		m := message{epoch: strings.Split(raw.Header.Get(jetstream.MsgIDHeader), "-")[1]}
		require.NoError(r, json.Unmarshal(raw.Data, &m.Event))
		all = append(all, m)
	}
	return all
}

// A backup takes the database's present state, and gives the function that goes back to it.
type backup func(*rig, *testenv.Postgres) (restore func())

func laggingReplica(r *rig, server *testenv.Postgres) func() {
	replica := server.NewReplica(r)
	replica.Halt()
	return func() { server.FailOverTo(r, replica); r.pool.Reset() }
}

func diskSnapshot(r *rig, server *testenv.Postgres) func() {
	replica := server.NewReplica(r)
	replica.Halt()
	return func() { server.RevertTo(r, replica); r.pool.Reset() }
}

func dump(r *rig, server *testenv.Postgres) func() {
	file := filepath.Join(r.TempDir(), "dump")
	run := func(program string, args ...string) {
		output, err := exec.Command(filepath.Join(server.BinDir, program), append(args, "--dbname="+r.database)...).CombinedOutput()
		require.NoError(r, err, "%s", output)
	}
	run("pg_dump", "--schema=fga", "--format=custom", "--file="+file)
	return func() {
		testenv.Eventually(r, func() error { // a running indexer can deadlock with it
			return exec.Command(filepath.Join(server.BinDir, "pg_restore"), "--clean", "--single-transaction", "--dbname="+r.database, file).Run()
		})
	}
}

func TestARewoundDatabaseGetsANewEpochAndAReset(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		backup           backup
		stopped, natsOff bool // during the rewind, and until the indexer has caught up
	}{
		"failover under a running indexer": {backup: laggingReplica},
		"failover with no indexer":         {backup: laggingReplica, stopped: true, natsOff: true},
		"dump under a running indexer":     {backup: dump},
		"dump with no indexer":             {backup: dump, stopped: true, natsOff: true},
		"snapshot under a running indexer": {backup: diskSnapshot, natsOff: true},
		"snapshot with no indexer":         {backup: diskSnapshot, stopped: true},
	} {
		t.Run(name, func(t *testing.T) {
			r, server := newRigOnOwnServer(t, "--index", "document#can_view")
			stream := natsd.New(t, natsd.Options{})
			r.write("document:a#viewer@user:anne")
			stop := r.start("--nats-url", stream.URL)
			r.published(stream)
			restore := c.backup(r, server)
			r.remove("document:a#viewer@user:anne")
			r.write("document:b#viewer@user:bob")
			before := r.published(stream)
			last := before[len(before)-1]

			if c.stopped {
				stop()
				r.remove("document:b#viewer@user:bob") // the restored index never had it, so only a reset can take it back
			}
			if c.natsOff {
				stream.Stop()
			}
			restore()
			if c.stopped {
				r.start("--nats-url", stream.URL)
			}
			r.until(`SELECT event_epoch <> $1 FROM fga._cursor`, last.epoch)
			r.synced()
			require.ElementsMatch(t, r.viewers(), r.rows())
			if c.natsOff {
				require.NoError(t, stream.Start())
			}
			after := r.published(stream)[len(before):]
			require.NotEmpty(t, after)
			require.Equal(t, events.Event{Seq: after[0].Seq, Op: events.Reset, Reason: rewindReason}, after[0].Event)
			require.NotEqual(t, last.epoch, after[0].epoch)
			require.Greater(t, after[0].Seq, last.Seq, "a consumer that knows no epoch must not skip the reset")
		})
	}
}

// Here no connection breaks and no statement fails, as behind a pooler.
func TestACommitThatTheDatabaseLostIsNoticed(t *testing.T) {
	r := newRig(t, workload.Model, "--index", "document#can_view")
	r.write("document:a#viewer@user:anne")
	r.start()
	r.synced()
	r.exec(`BEGIN; SELECT fga._fence(epoch) FROM fga._lease; CREATE SCHEMA old;
		DO $$ DECLARE t text; BEGIN FOR t IN SELECT tablename FROM pg_tables WHERE schemaname = 'fga' AND tablename <> '_repairs' LOOP
			EXECUTE format('CREATE TABLE old.%1$I AS TABLE fga.%1$I', t); END LOOP; END $$; COMMIT`)
	r.remove("document:a#viewer@user:anne")
	r.synced()
	r.exec(`BEGIN; SELECT fga._fence(epoch) FROM fga._lease;
		DO $$ DECLARE t text; BEGIN FOR t IN SELECT tablename FROM pg_tables WHERE schemaname = 'old' AND tablename !~ 'lease|candidates' LOOP
			EXECUTE format('DELETE FROM fga.%1$I; INSERT INTO fga.%1$I OVERRIDING SYSTEM VALUE TABLE old.%1$I', t); END LOOP; END $$;
		UPDATE fga._history SET written_by = DEFAULT; COMMIT`)
	r.synced()
	require.Empty(t, r.rows())
}

func TestMaintenanceAndRestartsCostNoReset(t *testing.T) {
	stream := natsd.New(t, natsd.Options{})
	r, server := newRigOnOwnServer(t, "--index", "document#can_view", "--nats-url", stream.URL)
	r.exec(`ALTER ROLE CURRENT_USER SET synchronous_commit = off`)
	stop := r.start()
	r.published(stream)
	for _, key := range series(3, "document:d%d#viewer@user:anne") {
		r.write(key)
		r.synced()
		server.Halt()
		require.NoError(t, server.Start(t.Context()))
		r.pool.Reset()
	}
	stop()
	r.exec(`VACUUM (FULL, FREEZE) fga._history`)
	r.start()
	all := r.published(stream)
	require.Len(t, all, 4, "the first build's reset and three grants")
	require.Equal(t, all[0].epoch, all[3].epoch)
}

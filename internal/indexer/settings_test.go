package indexer_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/testenv/natsd"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/indexer"
)

// awkwardSettings are what a role may have been given for the application's sake.
var awkwardSettings = []string{
	"client_encoding = 'LATIN1'", "DateStyle = 'German, DMY'", "IntervalStyle = 'iso_8601'", "TimeZone = 'Asia/Kolkata'",
	"search_path = ''", "default_transaction_isolation = 'serializable'", "default_transaction_read_only = on",
	"statement_timeout = '400ms'", "lock_timeout = '1ms'", "idle_in_transaction_session_timeout = '1ms'", "idle_session_timeout = '2s'",
	"standard_conforming_strings = off", "extra_float_digits = -10", "array_nulls = off", "quote_all_identifiers = on",
	"bytea_output = 'escape'", "row_security = off", "synchronous_commit = off", "exit_on_error = on",
}

// testRoleSettings runs every command under the settings, through whatever connect puts in between.
func testRoleSettings(r *rig, connect func(url string) string, settings ...string) {
	conn, err := r.pool.Acquire(r.Context()) // the test's own connection comes first, and stays as it is
	require.NoError(r, err)
	_, err = conn.Exec(r.Context(), `CREATE SEQUENCE public.attempts`)
	require.NoError(r, err)
	for _, setting := range settings {
		_, err := conn.Exec(r.Context(), "ALTER ROLE CURRENT_USER SET "+setting)
		require.NoError(r, err)
	}
	conn.Release()
	stream := natsd.New(r, natsd.Options{})
	r.flags = append(r.flags, "--index", "document#can_view", "--database-url", connect(r.database), "--nats-url", stream.URL)
	r.write("document:a#viewer@user:josé", `document:b\'#viewer@user:日本`)
	require.NoError(r, r.command(func(x *indexer.Indexer) error { return x.Migrate(r.Context()) }))
	stop := r.start()
	r.synced()
	require.Equal(r, r.viewers(), r.rows())

	r.exec(`CREATE FUNCTION public.slow() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM nextval('public.attempts'), pg_sleep(1.2); RETURN NULL; END $$;
		CREATE TRIGGER slow AFTER DELETE ON fga._tuples FOR EACH ROW EXECUTE FUNCTION public.slow()`)
	r.remove("document:a#viewer@user:josé")
	require.Len(r, r.published(stream), 2)
	require.Equal(r, "1", r.value(`SELECT last_value FROM public.attempts`), "no time limit ends a write")
	r.exec(`DROP FUNCTION public.slow CASCADE`)
	require.False(r, r.verify(false).Drift())
	require.NoError(r, r.command(func(x *indexer.Indexer) error { return x.Rebuild(r.Context()) }))
	stop()
	r.start("--layout", "compact")
	r.until(`SELECT layout = 'compact' FROM fga.status`)
	require.Equal(r, r.viewers(), r.rows())
}

func TestARolesSettingsChangeNothing(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"cache_statement", "cache_describe"} {
		t.Run(mode, func(t *testing.T) {
			testRoleSettings(newRig(t, workload.Model), func(url string) string { return url + "&default_query_exec_mode=" + mode }, awkwardSettings...)
		})
	}
}

func newRigIn(t *testing.T, encoding, dsl string) *rig {
	t.Parallel()
	database, err := testenv.SharedPostgres(t).NewDatabaseIn(t.Context(), encoding)
	require.NoError(t, err)
	return &rig{T: t, store: testenv.NewStore(t, dsl), database: database, pool: connect(t, database+"&client_encoding=UTF8"), flags: canView}
}

func TestIDsThatTheEncodingLacksAreLeftOutAndLoseNothing(t *testing.T) {
	t.Parallel()
	for encoding, c := range map[string]struct{ held, lacked string }{
		"LATIN1": {"josé", "日本"}, "WIN1251": {"иван", "josé"}, "EUC_JP": {"日本", "a😀"},
	} {
		t.Run(encoding, func(t *testing.T) {
			r := newRigIn(t, encoding, workload.Model)
			keys := func(formats ...string) (keys []string) {
				for _, format := range formats {
					keys = append(keys, fmt.Sprintf(format+"%.0[2]s", c.held, c.lacked))
				}
				return keys
			}
			r.write(keys("document:own#viewer@user:%[1]s", "document:own#viewer@user:%[2]s", "document:%[2]s#viewer@user:%[1]s",
				"document:shared#viewer@team:%[2]s#member", "team:%[2]s#member@user:%[1]s", "document:public#viewer@user:*")...)
			stop := r.start(withNATSDown("--step-rows", "1")...)
			r.synced()
			require.Equal(t, []string{"own", "public", "shared"}, r.documents(c.held))
			require.Equal(t, "2", r.value(`SELECT skipped_ids FROM fga.status`))

			r.write(keys("document:public#blocked@user:%[2]s")...)
			r.synced()
			require.ElementsMatch(t, []string{c.held + " own", c.held + " shared"}, r.rows(), "with one user blocked, the document is not for user:*")
			require.Equal(t, []string{"own", "public", "shared"}, r.documents(c.held))
			require.False(t, r.verify(false).Drift())

			stop()
			r.remove(keys("team:%[2]s#member@user:%[1]s")...)
			r.start()
			r.synced()
			require.Equal(t, []string{"own", "public"}, r.documents(c.held))
			require.False(t, r.verify(false).Drift())
		})
	}
}

func TestSQLASCIIHoldsEveryID(t *testing.T) {
	r := newRigIn(t, "SQL_ASCII", workload.Model)
	r.write("document:日本#viewer@user:josé")
	r.start()
	r.synced()
	require.Equal(t, []string{"日本"}, r.documents("josé"))
	r.revokes("document:日本#viewer@user:josé")
}

func TestAConditionMayHoldWhatTheEncodingLacks(t *testing.T) {
	r := newRigIn(t, "LATIN1", `model
  schema 1.1
type user
type document
  relations
    define can_view: [user with office]
condition office(city: string) { city == "東京" }`)
	r.put(with("document:a#can_view@user:anne", "office", `{"city":"東京"}`), with("document:b#can_view@user:anne", "office", `{"city":"大阪"}`))
	r.start()
	r.synced()
	require.Equal(t, []string{"a"}, r.documents("anne"))
	require.False(t, r.verify(false).Drift())
}

// The probe for case asks OpenFGA about the first tuple.
func TestAStoreMayBeginWithAnIDThatTheEncodingLacks(t *testing.T) {
	r := newRigIn(t, "LATIN1", workload.Model)
	r.write("document:a日本#viewer@user:日本")
	r.write("document:b#viewer@user:anne")
	r.start()
	r.synced()
	require.Equal(t, []string{"anne b"}, r.rows())
}

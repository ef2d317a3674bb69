//go:build compat

package indexer_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/indexer"
	"github.com/fgaindex/fgaindex/internal/indexer/reconcile"
)

func TestCompatAMySQLThatIgnoresCase(t *testing.T) {
	t.Parallel()
	server := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Datastore: testenv.OnMariaDB})
	store, err := server.NewStore(t.Context(), "test", workload.Model)
	require.NoError(t, err)
	r := &rig{T: t, store: store, database: testenv.Database(t), flags: canView}
	r.pool = connect(t, r.database)
	stop := r.start()
	r.synced() // on an empty store, which cannot show how it compares ids
	requireAnswers := func(want map[string]bool) {
		t.Helper()
		r.synced()
		for key, allowed := range want {
			k := testenv.Keys(key)[0]
			checked, err := store.Check(t.Context(), k)
			require.NoError(t, err)
			require.Equal(t, allowed, checked, "Check of %s", key)
			indexed := r.value(`SELECT fga.user_document_allowed(split_part($1, ':', 2), 'can_view', split_part($2, ':', 2))`, k.User, k.Object)
			require.Equal(t, allowed, indexed == "true", key)
		}
	}

	r.write("document:case#viewer@user:anne", "document:case#blocked@user:Anne", "document:case#viewer@user:bob",
		"document:accent#viewer@user:jose", "document:accent#blocked@user:josé",
		"document:plan#viewer@user:carl", "document:PLAN#blocked@user:carl",
		"document:plain#viewer@user:anne", "document:plain#viewer@user:dora",
		"document:public#viewer@user:*", "document:public#blocked@user:dora")
	requireAnswers(map[string]bool{
		"document:case#can_view@user:anne": false, "document:case#can_view@user:bob": true,
		"document:accent#can_view@user:jose": false, "document:plan#can_view@user:carl": false,
		"document:plain#can_view@user:anne": true, "document:public#can_view@user:stranger": true,
		"document:public#can_view@user:dora": false,
	})

	stop()
	r.start()
	r.remove("document:case#blocked@user:Anne")
	requireAnswers(map[string]bool{"document:case#can_view@user:anne": true})

	// This server refuses a delete in another spelling. Older ones run these two statements.
	require.Error(t, store.Delete(t.Context(), testenv.Keys("document:Plain#viewer@user:DORA")...))
	db := server.OpenDatabase(t)
	_, err = db.ExecContext(t.Context(), `DELETE FROM tuple WHERE object_id = 'Plain' AND _user = 'user:DORA'`)
	require.NoError(t, err)
	_, err = db.ExecContext(t.Context(), `INSERT INTO changelog (store, object_type, object_id, relation, _user, operation, ulid, inserted_at)
		SELECT ?, 'document', 'Plain', 'viewer', 'user:DORA', 1, concat(left(max(ulid), 10), repeat('Z', 16)), now() FROM changelog`, store.ID)
	require.NoError(t, err)
	requireAnswers(map[string]bool{"document:plain#can_view@user:dora": false, "document:plain#can_view@user:anne": true})

	require.NoError(t, r.command(func(x *indexer.Indexer) error {
		return x.Verify(t.Context(), false, func(_ string, report reconcile.Report) {
			require.Zero(t, len(report.Tuples)+report.Rows, report.Examples)
		})
	}))
}

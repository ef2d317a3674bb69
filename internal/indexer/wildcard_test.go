package indexer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/indexer"
)

func documentModel(relations ...string) string {
	return "model\n  schema 1.1\ntype user\ntype document\n  relations\n    define " + strings.Join(relations, "\n    define ")
}

func (r *rig) plan(flags ...string) (forecast indexer.Forecast) {
	r.Helper()
	require.NoError(r, r.command(func(x *indexer.Indexer) error {
		return x.Plan(r.Context(), func(f indexer.Forecast) { forecast = f })
	}, flags...))
	return forecast
}

func TestEveryRelationFollowsTheModel(t *testing.T) {
	eachLayout(t, documentModel("owner: [user]", "can_view: owner"), func(r *rig) {
		every := []string{"--index", "document#*"}
		indexed := func() []string { r.synced(); return r.column(`SELECT unnest(indexed) FROM fga.status`) }
		granted := func() []string { return r.column(`SELECT relation FROM fga.user_document_access`) }
		r.write("document:a#owner@user:anne")
		require.Equal(r, []string{"can_view", "owner"}, r.plan(every...).Tables[0].Relations)
		require.NoError(r, r.command(func(x *indexer.Indexer) error { return x.Migrate(r.Context()) }, every...))
		stop := r.start(every...)
		require.Equal(r, []string{"document#can_view", "document#owner"}, indexed())

		r.model(documentModel("owner: [user]", "can_share: owner"))
		require.Equal(r, []string{"document#can_share", "document#owner"}, indexed())
		require.Equal(r, []string{"can_share", "owner"}, granted())
		require.Equal(r, "ready a", r.value(`SELECT state || ' ' || document_id FROM fga.status, fga.user_document_ids('anne', 'can_share')`))
		require.False(r, r.verify(false).Drift())

		r.model("model\n  schema 1.1\ntype user")
		r.synced()
		require.Empty(r, granted())
		require.Equal(r, "degraded 0", r.value(`SELECT state || ' ' || fga.user_document_count('anne', 'owner') FROM fga.status`))
		r.model(documentModel("owner: [user]"))
		require.Equal(r, []string{"document#owner"}, indexed())

		stop()
		r.model(documentModel("owner: [user]", "can_edit: owner"))
		require.Equal(r, []string{"can_edit", "owner"}, r.plan().Tables[0].Relations, "a command without --index follows the model too")
		require.NoError(r, r.command(func(x *indexer.Indexer) error { return x.Rebuild(r.Context()) }))
		require.Equal(r, []string{"can_edit", "owner"}, granted())

		r.start("--index", "document#*,document#can_edit")
		r.synced()
		r.model(documentModel("owner: [user]"))
		r.until(`SELECT problem LIKE '%has no document#can_edit%' FROM fga.status`) // it was asked for by name
		err := r.command(func(x *indexer.Indexer) error { return x.Run(r.Context()) }, "--index", "user#*")
		require.ErrorContains(r, err, "its relations are: none")
	})
}

func TestAModelOfTwoThousandRelations(t *testing.T) {
	const types, relations = 40, 50
	dsl, targets := "model\n  schema 1.1\ntype user", []string{}
	for i := range types {
		dsl += fmt.Sprintf("\ntype t%d\n  relations\n    define parent: [t%d]\n    define r0: [user] or r0 from parent", i, max(0, i-1)/4)
		for j := 1; j < relations-1; j++ {
			dsl += fmt.Sprintf("\n    define r%d: r%d", j, (j-1)/4)
		}
		targets = append(targets, fmt.Sprintf("t%d#*", i))
	}
	r := newRig(t, dsl, "--index", strings.Join(targets, ","))
	r.write("t0:root#r0@user:anne", "t1:a#parent@t0:root", "t5:b#parent@t1:a")
	r.start()
	r.synced()
	require.Equal(t, "2000", r.value(`SELECT cardinality(indexed) FROM fga.status`))
	require.Equal(t, "49", r.value(`SELECT count(*) FROM fga.user_t5_access`))
	require.False(t, r.verify(false).Drift())
	r.remove("t0:root#r0@user:anne")
	r.synced()
	require.Equal(t, "0", r.value(`SELECT count(*) FROM fga.user_t5_access`))
}

func TestPlanWarnsOfWhatWouldGoAndOfWhatCannotWork(t *testing.T) {
	r := newRig(t, workload.Model)
	r.write("document:a#viewer@team:t#member", "team:t#member@user:anne")
	r.start("--index", "document#can_view,document#owner,folder#can_view")
	r.synced()
	require.Empty(t, r.plan().Warnings)
	require.Empty(t, r.plan("--index", "document#*,folder#*").Warnings)
	r.exec(`CREATE VIEW mine AS SELECT * FROM fga.user_document_access`)

	warnings := strings.Join(r.plan("--index", "document#can_view,document#can_view@team", "--layout", "compact").Warnings, "\n")
	for _, want := range []string{
		"document#can_view@team can have no rows", "user_folder_access and its functions would be dropped",
		"user_document_access would lose every row of owner", "user_document_access would be replaced", "these depend on it: view mine",
	} {
		require.Contains(t, warnings, want)
	}
}

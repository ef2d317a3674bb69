package testenv_test

import (
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func TestDatabaseOwnerHasNoSpecialRights(t *testing.T) {
	conn, err := pgx.Connect(t.Context(), testenv.Database(t))
	require.NoError(t, err)
	defer func() { _ = conn.Close(t.Context()) }()
	var special bool
	require.NoError(t, conn.QueryRow(t.Context(),
		"select rolsuper or rolcreaterole or rolcreatedb from pg_roles where rolname = current_user").Scan(&special))
	require.False(t, special)
}

func TestBorrowedPostgresKeepsNothing(t *testing.T) {
	pg, err := testenv.UsePostgres(t.Context(), testenv.SharedPostgres(t).AdminURL)
	require.NoError(t, err)
	url, err := pg.NewDatabase(t.Context())
	require.NoError(t, err)
	pg.Stop()
	_, err = pgx.Connect(t.Context(), url)
	require.ErrorContains(t, err, "does not exist")
}

func TestBulkLoadEqualsWrite(t *testing.T) {
	const model = `model
  schema 1.1
type user
type team
  relations
    define member: [user]
type document
  relations
    define viewer: [user:*, team#member, user with below]
condition below(x: int, limit: int) {
  x < limit
}`
	conditional := tuple.Tuple{Key: tuple.ParseKey("document:c#viewer@user:bob"), Condition: "below", Context: `{"limit":5}`}
	tuples := append(testenv.Tuples("team:a#member@user:anne", "document:a#viewer@team:a#member", "document:b#viewer@user:*"), conditional)
	written, loaded := testenv.NewStore(t, model), testenv.NewStore(t, model)
	require.NoError(t, written.Write(t.Context(), tuples...))
	require.NoError(t, loaded.BulkLoad(t.Context(), slices.Values(tuples)))

	for _, store := range []*testenv.Store{written, loaded} {
		stored, err := store.Tuples(t.Context())
		require.NoError(t, err)
		require.ElementsMatch(t, tuples, stored)
		for _, key := range testenv.Keys("document:a#viewer@user:anne", "document:b#viewer@user:zoe", conditional.String()) {
			allowed, err := store.CheckWith(t.Context(), key, `{"x":1}`)
			require.NoError(t, err)
			require.True(t, allowed, key)
		}
		var refusal *testenv.APIError
		_, err = store.Check(t.Context(), conditional.Key)
		require.ErrorAs(t, err, &refusal)
		require.Equal(t, "validation_error", refusal.Code)
	}
}

func TestConformanceFilesDecode(t *testing.T) {
	require.NotEmpty(t, testenv.Conformance(t, testenv.ConsolidatedTests)[0].Stages[0].Checks)
	stage := testenv.Conformance(t, testenv.ABACTests)[0].Stages[0]
	require.NotEmpty(t, stage.Tuples[0].Condition)
	require.True(t, slices.ContainsFunc(stage.Checks, func(c testenv.CheckAssertion) bool { return c.ErrorCode != 0 }))
	require.True(t, slices.ContainsFunc(stage.ListUsers, func(c testenv.ListUsersAssertion) bool { return c.Context != "" }))
}

//go:build compat

package examplesearch_test

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

// manual is the SQL of docs/search.md, in its order.
type manual struct{ create, load, follow, audiences, byWords, scanOn, byVector, confirm string }

func readManual(t *testing.T) manual {
	text, err := os.ReadFile("../../../docs/search.md")
	require.NoError(t, err)
	b := regexp.MustCompile("(?s)```sql\n(.*?)\n```").FindAllStringSubmatch(string(text), -1)
	require.Len(t, b, 8)
	return manual{b[0][1], b[1][1], b[2][1], b[3][1], b[4][1], b[5][1], b[6][1], b[7][1]}
}

// embedding varies in few dimensions, where an approximate index is nearly exact.
func embedding(random *rand.Rand) string {
	var vector [384]float32
	for i := range 6 {
		vector[i] = random.Float32() - 0.5
	}
	text, _ := json.Marshal(vector) // numbers always encode
	return string(text)
}

// column gives a query's one column, in a transaction that begins with some settings.
func (r *rig) column(settings, sql string, args ...any) (values []string) {
	require.NoError(r, pgx.BeginTxFunc(r.Context(), r.db, pgx.TxOptions{BeginQuery: "BEGIN; " + settings}, func(tx pgx.Tx) (err error) {
		// Each call plans anew, since a setting does not invalidate a prepared plan.
		rows, _ := tx.Query(r.Context(), sql, append([]any{pgx.QueryExecModeDescribeExec}, args...)...)
		values, err = pgx.CollectRows(rows, pgx.RowTo[string])
		return err
	}))
	return values
}

func (r *rig) array(sql string, args ...any) (values []string) {
	require.NoError(r, r.db.QueryRow(r.Context(), sql, args...).Scan(&values))
	return values
}

func TestCompatTheManualsSQLOnPgvector(t *testing.T) {
	sql, random := readManual(t), rand.New(rand.NewPCG(1, 0))
	drive := workload.Drive{Orgs: 1, Users: 40, Docs: 2500, Seed: 1}
	openfga := testenv.NewOpenFGA(t, testenv.OpenFGAOptions{Flags: []string{"--listObjects-max-results=0", "--listObjects-deadline=1m", "--request-timeout=1m", "--http-upstream-timeout=1m"}})
	store, err := openfga.NewStore(t.Context(), "search", workload.Model)
	require.NoError(t, err)
	require.NoError(t, store.BulkLoad(t.Context(), drive.Tuples()))
	server := testenv.NewPostgres(t, testenv.PostgresOptions{Extensions: []string{"pgvector"}})
	database, err := server.NewDatabase(t.Context())
	require.NoError(t, err)
	require.NoError(t, workload.CreateDocuments(t.Context(), database, drive.Documents()))
	r := newRig(t, store, server.AsAdmin(database)) // CREATE EXTENSION vector needs a superuser

	r.exec(sql.create)
	events, err := r.js.OrderedConsumer(t.Context(), "FGAINDEX", jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{"fgaindex." + store.ID + ".audiences.document.can_view"},
	})
	require.NoError(t, err)
	var load pgx.Batch
	var object string
	var audiences []string
	rows, _ := r.db.Query(t.Context(), sql.load)
	_, err = pgx.ForEachRow(rows, []any{&object, &audiences}, func() error {
		load.Queue(sql.follow, []string{object}, slices.Clone(audiences))
		return nil
	})
	require.NoError(t, err)
	require.NoError(t, r.db.SendBatch(t.Context(), &load).Close())

	// After the load, a visitor gets one document, and another turns public for all but them.
	const shared, exception = "o0-d1", "o0-d2"
	require.NoError(t, store.Write(t.Context(), testenv.Tuples("document:"+shared+"#viewer@user:visitor",
		"document:"+exception+"#viewer@user:*", "document:"+exception+"#blocked@user:visitor")...))
	for awaited := map[string]bool{"document:" + shared: true, "document:" + exception: true}; len(awaited) > 0; {
		message, err := events.Next(jetstream.FetchMaxWait(testenv.Patience))
		require.NoError(t, err)
		var event struct{ Objects, Audiences []string }
		require.NoError(t, json.Unmarshal(message.Data(), &event))
		r.column("", sql.follow, event.Objects, event.Audiences)
		maps.DeleteFunc(awaited, func(object string, _ bool) bool { return slices.Contains(event.Objects, object) })
	}
	// The texts come last, so no event may have depended on its document being there.
	var texts pgx.Batch
	for d := range drive.Documents() {
		texts.Queue(`INSERT INTO search (id, words, embedding) VALUES ($1, to_tsvector('english', $2), $3)
			ON CONFLICT (id) DO UPDATE SET words = excluded.words, embedding = excluded.embedding`, d.ID, d.Title, embedding(random))
	}
	require.NoError(t, r.db.SendBatch(t.Context(), &texts).Close())
	r.exec(`ANALYZE search`)
	require.Contains(t, r.column("", sql.byWords, r.array(sql.audiences, "visitor"), "reports"), exception, "only confirming drops it")

	// On a table this small the planner would often do without the approximate index, and its scan would reach every row.
	const approximate = `SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off; SET LOCAL hnsw.max_scan_tuples = 100;`
	point := embedding(random)
	for _, user := range []string{"o0-u0", "o0-u7", "o0-guest0", "visitor"} {
		objects, err := store.ListObjects(t.Context(), "user:"+user, "can_view", "document", "")
		require.NoError(t, err)
		allowed := strings.Fields(strings.ReplaceAll(strings.Join(objects, " "), "document:", ""))
		audiences := r.array(sql.audiences, user)
		// requireBest holds confirmed hits to the best 10 of what OpenFGA allows.
		requireBest := func(hits []string, order string, args ...any) {
			r.synced()
			want := r.column("", `SELECT id FROM search WHERE id = ANY($1) ORDER BY `+order+` LIMIT 10`, append([]any{allowed}, args...)...)
			got := r.array(sql.confirm, user, hits)
			require.NotEmpty(t, want)
			require.Equal(t, want, got[:min(10, len(got))], "%s, by %s", user, order)
		}
		requireBest(r.column("", sql.byWords, audiences, "reports"), "id")
		for _, settings := range []string{sql.scanOn, sql.scanOn + approximate, approximate} {
			requireBest(r.column(settings, sql.byVector, audiences, point), "(embedding <=> $2) + 0", point)
		}
		if strings.Contains(user, "guest") {
			plain := r.column(approximate, `SELECT id FROM search WHERE audiences && $1 ORDER BY embedding <=> $2 LIMIT 20`, audiences, point)
			require.Less(t, len(plain), min(20, len(allowed)), "the plain query is the trap that the manual warns of")
		}
	}

	r.indexer.Terminate()
	r.exec(`UPDATE fga._cursor SET synced_at = synced_at - interval '5 seconds'`)
	require.Empty(t, r.column("", sql.confirm, "visitor", []string{shared}))
}

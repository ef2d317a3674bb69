package api_test

import (
	"bytes"
	"context"
	"crypto/tls"
	"log/slog"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/query/api"
)

// stopOnceServing ends a run that has passed its checks.
type stopOnceServing struct {
	bytes.Buffer
	stop context.CancelFunc
}

func (w *stopOnceServing) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("msg=serving")) {
		w.stop()
	}
	return w.Buffer.Write(line)
}

func (r rig) start(file string, args ...string) (log string, err error) {
	settings, err := r.settings(file, args...)
	if err != nil {
		return "", err
	}
	ctx, stop := context.WithCancel(r.Context())
	defer stop()
	output := &stopOnceServing{stop: stop}
	err = api.Run(ctx, settings, slog.New(slog.NewTextHandler(output, nil)))
	return output.String(), err
}

func TestSettingsAreCheckedAtStart(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.index("--index=document#can_view")
	for _, test := range []struct{ old, new, want string }{
		{"public.documents", "public.Documents", "no table or view"},
		{"search: [title", "search: [titel", `no column "titel"; its columns are: created_at`},
		{"sort: [", "sort: [salary, ", `"salary" would reveal it`},
		{"internal_notes: owner", "internal_notes: onwer", "no relation document#onwer"},
		{"filter: [", "filter: [limit, ", "name of a request parameter"},
		{"type: document", "type: document\n    classifications: nowhere", "cannot read classifications"},
	} {
		_, err := r.start(strings.Replace(documents, test.old, test.new, 1))
		assert.ErrorContains(t, err, test.want)
	}
	_, err := r.start("", "--store-id=01ARZ3NDEKTSV4RRFFQ69G5FAV")
	assert.ErrorContains(t, err, "does not exist")
	_, err = r.start("", "--store-id="+testenv.NewStore(t, "").ID)
	assert.ErrorContains(t, err, "holds the index of store "+r.store.ID)
	_, err = r.settings("", "--listen=:9481")
	assert.ErrorContains(t, err, "--allow-unauthenticated")

	log, err := r.start(documents, "--store-id=")
	require.NoError(t, err, "the schema names the store")
	assert.Contains(t, log, `(title, id)`)
	assert.NotContains(t, log, `(created_at, id)`)
	assert.Contains(t, log, "add document#owner to the indexer's --index")
	assert.NotContains(t, log, "row-level security")

	r.exec(`ALTER TABLE documents ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY`)
	log, err = r.start(documents, "--schema=fgaa")
	require.NoError(t, err)
	assert.Contains(t, log, "CREATE POLICY")
	assert.Contains(t, log, "holds no index yet")
	assert.NotContains(t, log, "tenant-claim")

	r.exec(regexp.MustCompile(`CREATE POLICY .*? USING \(true\)`).FindString(log))
	const perTenant = "  tenants: {type: document, table: documents, tenant-column: folder_id, tenant-claim: org}\n"
	log, err = r.start(documents + perTenant + "  both: {union: [tenants, documents]}\n")
	require.NoError(t, err)
	assert.NotContains(t, log, "row-level security")
	assert.Regexp(t, `has no tenant-claim.* listing=both member=documents`, log)
}

func TestAMissingRightComesWithItsGrant(t *testing.T) {
	t.Parallel()
	r := smallDrive(t)
	r.indexOnce(driveIndex)
	for _, table := range []string{"documents", "ALL TABLES IN SCHEMA fga"} {
		r.exec(`REVOKE SELECT ON ` + table + ` FROM CURRENT_USER`)
		_, err := r.start(documents)
		require.ErrorContains(t, err, "run GRANT ", table)
		_, fix, _ := strings.Cut(err.Error(), "run GRANT ")
		r.exec("GRANT " + strings.ReplaceAll(fix, "<role>", "CURRENT_USER"))
		_, err = r.start(documents)
		require.NoError(t, err, fix)
	}
}

func TestHTTPS(t *testing.T) {
	t.Parallel()
	ca := testenv.NewCA(t)
	c := smallDrive(t).serve(documents, "--tls-cert-file="+ca.CertFile, "--tls-key-file="+ca.KeyFile)
	c.url = strings.Replace(c.url, "http", "https", 1)
	c.http.Transport.(*http.Transport).TLSClientConfig = &tls.Config{RootCAs: ca.Pool}
	assert.Len(t, c.get("/v1/documents?user=user:anne").Items, 5)
}

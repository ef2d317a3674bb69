//go:build compat

package api_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

// fetchScript leaves in window.seen what a page can learn of an answer.
const fetchScript = `window.seen = undefined;
	fetch(%q, {method: %q, body: %q || undefined, headers: {"Authorization": "Bearer " + %q, "Content-Type": "application/json"}})
		.then(r => [r.status, ...["Source", "Complete", "Fallback-Reason", "Indexed"].map(h => r.headers.get("Fgaindex-" + h))].filter(Boolean).join(" "), () => "blocked")
		.then(seen => window.seen = seen); true`

func TestCompatChromiumFromASecondOrigin(t *testing.T) {
	t.Parallel()
	site := func() string {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<!doctype html>") }))
		t.Cleanup(server.Close)
		return server.URL
	}
	app, stranger := site(), site()
	r, i := smallDrive(t), newIssuer(t)
	r.index(driveIndex)
	closed := r.serve(documents, i.flags()...).as(i.token(nil))
	anne := r.serve(documents, i.flags("--cors-origins="+app, "--forward=all")...).as(i.token(nil))

	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true),
		chromedp.WSURLReadTimeout(testenv.Patience))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium will not start as root otherwise
	}
	browser, cancel := chromedp.NewExecAllocator(t.Context(), options...)
	t.Cleanup(cancel)
	browser, cancel = chromedp.NewContext(browser)
	t.Cleanup(cancel)
	fetch := func(c client, path, body string) (seen string) {
		method := http.MethodGet
		if body != "" {
			method = http.MethodPost
		}
		url := c.url + strings.ReplaceAll(path, "{store}", c.store)
		_, err := chromedp.Run(browser, chromedp.Evaluate[bool](fmt.Sprintf(fetchScript, url, method, body, c.token)))
		require.NoError(t, err)
		testenv.Eventually(t, func() (err error) {
			seen, err = chromedp.Run(browser, chromedp.Evaluate[string]("window.seen.toString()"))
			return err
		})
		return seen
	}

	require.NoError(t, chromedp.Do(browser, chromedp.Navigate(app)), "this test needs Chromium or Chrome on PATH")
	assert.Equal(t, "200 index true", fetch(anne, "/v1/documents", ""))
	assert.Equal(t, "200 openfga true consistency", fetch(anne, "/v1/documents/query", `{"consistency": "HIGHER_CONSISTENCY"}`))
	assert.Equal(t, "200 index true", fetch(anne, check, checkOf("document:a#can_view@user:anne")))
	assert.Equal(t, "401", fetch(anne.as("expired"), "/v1/documents", ""), "a page can read a refusal")
	assert.Equal(t, "200 openfga false", fetch(anne.as("first-key"), write, writeOf("document:new#owner@user:anne")))
	assert.Equal(t, "blocked", fetch(closed, "/v1/documents", ""))

	require.NoError(t, chromedp.Do(browser, chromedp.Navigate(stranger)))
	assert.Equal(t, "blocked", fetch(anne, "/v1/documents", ""))
}

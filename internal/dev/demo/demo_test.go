//go:build compat

package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

var screenshots = flag.String("screenshots", "", "save screenshots of the page in this directory")

func TestCompatPage(t *testing.T) {
	s := &stack{out: t.Output()}
	t.Cleanup(s.close)
	require.NoError(t, s.start(t.Context(), ""))
	b := openBrowser(t, s.pageURL)
	// total waits until the page counts what OpenFGA does, and gives that.
	total := func(user string) (count int) {
		t.Helper()
		testenv.Eventually(t, func() error {
			documents, documentsErr := s.listObjects(t.Context(), user, "document")
			folders, foldersErr := s.listObjects(t.Context(), user, "folder")
			if err := errors.Join(documentsErr, foldersErr); err != nil {
				return err
			}
			count = documents + folders
			return b.shows("#total", "^"+withCommas(count)+"$")
		})
		return count
	}

	own := total("anne")
	b.await("#source", "the index")
	b.await("#live", "live")
	b.await("#their-time", `\d ms`)
	b.await("td.masked", "owner only")
	b.await("td.notes", `\w`)
	b.await("tr.folder", `\w`)
	b.await("tr:has(.notes)", "RenameShare")
	b.await("tr:has(.masked):not(:has([name=rename]))", "owner onlyWhy")

	t.Log("a share arrives by its event")
	b.click("#folder-finance [name=share]")
	b.await("#events li", "grant")
	require.Greater(t, total("anne"), own)
	b.await("#rows", "finance/")
	documents, err := s.listObjects(t.Context(), "anne", "document")
	require.NoError(t, err)
	b.await("#their-label", withCommas(documents))
	b.run(`document.querySelector('#rows').replaceChildren()`)
	b.click("#home") // now that ListObjects has the machine no longer
	b.await("#rows", "finance/")
	b.screenshot("demo")

	t.Log("a share expires, with no write")
	b.click("#folder-legal [name=briefly]")
	b.await("#events", "revoke.*grant.*grant")
	b.click("#folder-finance [name=revoke]")
	b.await("#total", "^"+withCommas(own)+"$")

	t.Log("a document is renamed and shared")
	b.run(`window.prompt = () => 'Zebra <b>plan</b>'`)
	b.click("tr:has([name=share]) [name=rename]")
	b.await("#rows", "Zebra <b>plan</b>")
	b.click("#rows [name=share]")
	b.click("#recipients [name=bob]")
	b.await("#people [aria-pressed=true]", "bob")
	b.await("#rows", "Zebra <b>plan</b>engineering/[^S]*owner onlyWhy")
	b.click("#people [name=anne]")
	total("anne")

	t.Log("a folder, and a date")
	b.run(`[...document.querySelectorAll('[name=open]')].find(b => b.textContent === 'Engineering').click()`)
	b.await("#total", "^3$")
	b.click("#home")
	total("anne")
	b.set("#since", "2100-01-01")
	b.await("#position", "Nothing here")
	b.set("#since", "")
	total("anne")

	t.Log("paging, sorting and searching")
	b.click("#next")
	b.await("#position", "^13 to 24$")
	b.click("#next")
	b.await("#position", "^25 to 36$")
	b.click("#previous")
	b.await("#position", "^13 to 24$")
	b.set("#sort", "title")
	b.await("#position", "^1 to 12$")
	b.await("#rows td", "^[AB]")
	b.click("#people [name=carol]")
	total("carol")
	require.NoError(t, chromedp.Do(b.ctx, chromedp.SendKeys(chromedp.ID("search"), "no such title")))
	b.await("#position", "Nothing here")
	b.set("#search", "reviews trademark")
	b.await("#rows td", "^Trademark review")

	t.Log("why")
	b.click("#rows [name=why]")
	b.await("#chain", "user:carol is member of team:leadership.*team:legal#member is viewer of folder:legal")
	b.screenshot("why")
	b.click("#why button")

	t.Log("without the indexer, OpenFGA answers")
	b.run(`document.querySelector('#search').value = ''`)
	b.click("#people [name=guest]")
	guest := total("guest")
	b.click("#pause")
	b.await("#source", "OpenFGA")
	b.click("#folder-design [name=share]")
	b.await("#folder-design", "shared")
	require.Greater(t, total("guest"), guest)
	b.screenshot("paused")
	b.click("#pause")
	b.await("#source", "the index")
	total("guest")
}

func withCommas(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", withCommas(n/1000), n%1000)
}

type browser struct {
	t   *testing.T
	ctx context.Context
}

func openBrowser(t *testing.T, url string) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true),
		chromedp.WSURLReadTimeout(testenv.Patience))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium will not start as root otherwise
	}
	ctx, cancel := chromedp.NewExecAllocator(t.Context(), options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	require.NoError(t, chromedp.Do(ctx, chromedp.EmulateViewport(1320, 740), chromedp.Navigate(url)),
		"this test needs Chromium or Chrome on PATH")
	return browser{t, ctx}
}

func (b browser) run(script string) {
	b.t.Helper()
	testenv.Eventually(b.t, func() error {
		_, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](script+"; true"))
		return err
	})
}

// click finds and clicks in one step, since the page may redraw between two.
func (b browser) click(selector string) {
	b.t.Helper()
	b.run(fmt.Sprintf("document.querySelector(%q).click()", selector+":enabled"))
}

// set changes a control as a user would.
func (b browser) set(selector, value string) {
	b.t.Helper()
	b.run(fmt.Sprintf(`for (const type of ['input', 'change']) Object.assign(document.querySelector(%q), {value: %q}).dispatchEvent(new Event(type))`, selector, value))
}

// shows checks the text of the first element that matches the selector.
func (b browser) shows(selector, pattern string) error {
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]string](fmt.Sprintf(
		"[%q, '#problem'].map(selector => document.querySelector(selector)?.textContent ?? '')", selector)))
	if err == nil && !regexp.MustCompile(pattern).MatchString(text[0]) {
		return fmt.Errorf("%s shows %q, not %q; the page's last error was %q", selector, text[0], pattern, text[1])
	}
	return err
}

func (b browser) await(selector, pattern string) {
	b.t.Helper()
	testenv.Eventually(b.t, func() error { return b.shows(selector, pattern) })
}

func (b browser) screenshot(name string) {
	b.t.Helper()
	if *screenshots == "" {
		return
	}
	image, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	require.NoError(b.t, err)
	require.NoError(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), image, 0o644))
}

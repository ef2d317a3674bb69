package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/blevesearch/bleve/v2"
	"github.com/dustin/go-humanize"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/dev/examplesearch"
	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/testenv/natsd"
)

// searchSchema is the one that the example reads.
const searchSchema = "fga"

// search measures the Bleve example, which follows an indexer of its own.
func (p *pages) search(name string) {
	server := must(natsd.Start(natsd.Options{}))
	defer server.Close()
	indexer := p.launch(p.indexer, searchSchema, "run", "--index", "document#can_view", "--layout", "compact", "--reconcile", "off",
		"--max-rows", "0", "--audience-events", "--nats-url", server.URL)
	defer indexer.Terminate()
	p.await(searchSchema, `SELECT outbox_depth = 0 FROM {schema}.status`) // the first build's reset
	conn := must(nats.Connect(server.URL))
	defer conn.Close()

	index := must(examplesearch.New(filepath.Join(p.dir, "bleve"), p.pool))
	defer func() { _ = index.Bleve.Close() }()
	ctx, stop := context.WithCancel(p.ctx)
	following, ctx := errgroup.WithContext(ctx)
	following.Go(func() error { return index.Follow(ctx, must(jetstream.New(conn)), p.store.ID) })
	defer func() { stop(); _ = following.Wait() }()

	p.awaitEvents(ctx, index)
	p.topTen(name, index)
	p.reindexedByJoining(ctx, name, index)
}

// awaitEvents waits until the example has applied every event so far. To tell, it causes one more, for one document.
func (p *pages) awaitEvents(ctx context.Context, index *examplesearch.Index) {
	marker := fmt.Sprint("marker", p.added.Add(1))
	p.synced(searchSchema)
	check(p.store.Write(ctx, testenv.Tuples("document:o0-d0#viewer@user:"+marker)...))
	title := value[string](p.site, searchSchema, `SELECT title FROM documents WHERE id = 'o0-d0'`)
	ctx, cancel := context.WithTimeout(ctx, time.Hour)
	defer cancel()
	check(testenv.Await(ctx, func() error {
		if found, err := index.Search(ctx, marker, title, 1, nil); err != nil || len(found) > 0 {
			return err
		}
		return errors.Join(errors.New("the search engine lacks the share with "+marker), context.Cause(ctx))
	}))
}

// topTen searches as members do, for a word that every title has and for the rare one in some document's title.
func (p *pages) topTen(name string, index *examplesearch.Index) {
	const n = 10
	titles := p.column(`SELECT title FROM documents ORDER BY created_at LIMIT 1000`)
	for _, word := range []struct {
		kind string
		text func() string
	}{
		{"a word in every title", func() string { return "report" }},
		{"a rare word", func() string { return strings.Fields(titles[p.members.next%len(titles)])[1] }},
	} {
		var user, text string
		var ours []string
		both := sample(200, 9, func() {
			user, text = p.members.draw(), word.text()
			ours = must(index.Search(p.ctx, user, text, n, nil))
		}, func() {
			requireEqual(user+"'s search for "+text, must(index.Match(p.ctx, text, bleve.NewDocIDQuery(p.listObjects(user)), n)), ours)
		})
		p.report.faster(name+"Bleve's top 10 for "+word.kind, both[0].median(), "StreamedListObjects, then the search", both[1].median(),
			map[string]float64{"wide": 20}[p.size])
	}
}

// reindexedByJoining counts the documents that are indexed again when someone joins the organization.
func (p *pages) reindexedByJoining(ctx context.Context, name string, index *examplesearch.Index) {
	indexed := func() int64 { return int64(index.Bleve.StatsMap()["index"].(map[string]any)["TotUpdates"].(uint64)) }
	visible := func(user string) int64 {
		return value[int64](p.site, searchSchema, `SELECT {schema}.user_document_count($1, 'can_view')`, user)
	}
	const member = "o0-u8" // has teams and documents of their own
	check(p.store.Delete(ctx, testenv.Keys("org:o0#member@user:"+member)...))
	p.awaitEvents(ctx, index)
	for _, who := range []struct{ kind, user string }{{"newcomer", "recruit"}, {"member", member}} {
		indexedBefore, visibleBefore := indexed(), visible(who.user)
		check(p.store.Write(ctx, testenv.Tuples("org:o0#member@user:"+who.user)...))
		p.awaitEvents(ctx, index)
		again, gained := indexed()-indexedBefore-1, visible(who.user)-visibleBefore // less the one of awaitEvents
		p.report.add(name+who.kind+" joins the organization, documents indexed again", humanize.Comma(again), humanize.Comma(gained)+" gained",
			ratio(again, gained), goal{atMost: map[string]float64{"wide": 0.01}[p.size]})
		all := must(index.Search(ctx, who.user, "report", p.drive.Orgs*p.drive.Docs, nil))
		if want := p.joined(searchSchema, who.user, ""); len(all) != len(want) {
			check(fmt.Errorf("%s finds %d documents, and may see %d", who.user, len(all), len(want)))
		}
	}
}

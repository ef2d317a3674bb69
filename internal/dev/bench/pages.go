package main

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

const (
	clients = 16
	newest  = ` ORDER BY created_at DESC, id DESC LIMIT 50`
	listing = `listings:
  documents: {type: document, table: public.documents, sort: [-created_at], fields: {title: can_view, created_at: can_view}}
`
)

// kind is a sort of user, with a few examples that requests take in turn.
type kind struct {
	name     string
	users    []string
	baseline timings
	want     map[string][]string // each user's first page
}

// pages measures "My Documents".
type pages struct {
	*site
	size     string
	http     *http.Client
	kinds    []*kind
	floor    time.Duration
	baseRate float64
}

type item struct {
	ID        string    `json:"id"`
	Title     string    `json:"title"`
	CreatedAt time.Time `json:"created_at"`
}

type page struct {
	Items    []item
	Next     string `json:"next_cursor"`
	Source   string
	Complete bool
}

func ids(items []item) (list []string) {
	for _, i := range items {
		list = append(list, i.ID)
	}
	return list
}

// newPages fills the application's table, and measures the baselines while nothing else runs.
func (s *site) newPages(size string, d workload.Drive) *pages {
	check(workload.CreateDocuments(s.ctx, s.database, d.Documents()))
	p := &pages{site: s, size: size, http: &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: clients}}}
	var old []string
	for _, id := range p.column(`SELECT id FROM documents ORDER BY created_at LIMIT 2000`) {
		old = append(old, "document:"+id+"#viewer@user:archivist")
	}
	check(s.store.BulkLoad(s.ctx, slices.Values(testenv.Tuples(old...))))
	s.tuples += len(old)
	p.kinds = []*kind{
		{name: "member", users: []string{"o0-u7", "o0-u23", "o0-u41", "o0-u58", "o0-u90"}},
		{name: "guest", users: []string{"o0-guest1", "o0-guest3", "o0-guest8"}},
		{name: "admin", users: []string{"o0-u0"}},
		{name: "no access", users: []string{"nobody"}},
		{name: "only old documents", users: []string{"archivist"}},
	}
	for _, k := range p.kinds {
		k.want = map[string][]string{}
		for _, user := range k.users {
			k.want[user] = p.baseline(user)
		}
		k.baseline = repeat(200, func(i int) { p.baseline(k.users[i%len(k.users)]) })
	}
	p.baseRate = p.rate(func(user string) { p.baseline(user) })

	floor := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, value[string](s, "", `SELECT json_build_object('items', json_agg(d)) FROM (SELECT id, title, created_at FROM documents`+newest+`) d`))
	}))
	defer floor.Close()
	p.floor = repeat(500, func(int) { p.get(floor.URL) }).median()
	return p
}

func (p *pages) column(sql string, args ...any) []string {
	rows, _ := p.pool.Query(p.ctx, sql, args...)
	return must(pgx.CollectRows(rows, pgx.RowTo[string]))
}

func (p *pages) items(sql string, args ...any) []string {
	rows, _ := p.pool.Query(p.ctx, sql, args...)
	return ids(must(pgx.CollectRows(rows, pgx.RowToStructByPos[item])))
}

func (p *pages) listObjects(user string) (list []string) {
	body := fmt.Sprintf(`{"type":"document","relation":"can_view","user":"user:%s","authorization_model_id":%q}`, user, p.store.ModelID)
	response, err := p.http.Post(p.openfga.URL+"/stores/"+p.store.ID+"/streamed-list-objects", "application/json", strings.NewReader(body))
	check(err)
	defer func() { _ = response.Body.Close() }()
	for lines := json.NewDecoder(response.Body); lines.More(); {
		var line struct{ Result struct{ Object string } }
		if check(lines.Decode(&line)); line.Result.Object == "" {
			check(fmt.Errorf("StreamedListObjects failed for %s", user))
		}
		list = append(list, strings.TrimPrefix(line.Result.Object, "document:"))
	}
	return list
}

// baseline is what an application does without an index. Its plan is pinned to the one that suits a list of ids.
func (p *pages) baseline(user string) []string {
	return p.items(`SELECT * FROM (SELECT id, title, created_at FROM documents WHERE id = ANY($1) OFFSET 0) d`+newest, p.listObjects(user))
}

func (p *pages) get(url string) (answer page) {
	response, err := p.http.Get(url)
	check(err)
	defer func() { _ = response.Body.Close() }()
	body := must(io.ReadAll(response.Body))
	if response.StatusCode != http.StatusOK {
		check(fmt.Errorf("%s: %s", url, body))
	}
	check(json.Unmarshal(body, &answer))
	return answer
}

func requireEqual(what string, want, got []string) {
	if !slices.Equal(want, got) {
		check(fmt.Errorf("wrong answer for %s: %d ids, where OpenFGA gives %d", what, len(got), len(want)))
	}
}

func (p *pages) requireSameIDs(layout, user string) {
	got := p.column(postgres.Schema(layout).SQL(`SELECT * FROM {schema}.user_document_ids($1, 'can_view')`), user)
	requireEqual(user, slices.Sorted(slices.Values(p.listObjects(user))), slices.Sorted(slices.Values(got)))
}

// onlyThroughOrganization finds a document that a user sees as a member, and would not see otherwise.
func (p *pages) onlyThroughOrganization(user string) string {
	key := "org:o0#member@user:" + user
	member := must(p.store.Check(p.ctx, testenv.Keys(key)[0]))
	if member {
		check(p.store.Delete(p.ctx, testenv.Keys(key)...))
	}
	without := p.listObjects(user)
	check(p.store.Write(p.ctx, testenv.Tuples(key)...))
	with := p.listObjects(user)
	if !member {
		check(p.store.Delete(p.ctx, testenv.Keys(key)...))
	}
	return with[slices.IndexFunc(with, func(id string) bool { return !slices.Contains(without, id) })]
}

// rate counts the first pages a second that concurrent clients get, all of them members.
func (p *pages) rate(fetch func(user string)) float64 {
	var done atomic.Int64
	var group errgroup.Group
	start := time.Now()
	for client := range clients {
		group.Go(func() (err error) {
			defer p.recover(&err)
			for i := client; time.Since(start) < 5*time.Second; i++ {
				fetch(p.kinds[0].users[i%len(p.kinds[0].users)])
				done.Add(1)
			}
			return nil
		})
	}
	check(group.Wait())
	return float64(done.Load()) / time.Since(start).Seconds()
}

func (p *pages) measure(name, layout string) {
	file := filepath.Join(p.dir, "listing.yaml")
	check(os.WriteFile(file, []byte(listing), 0o600))
	server := p.launch(p.queryapi, layout, "serve", "--config", file)
	defer server.Terminate()
	fetch := func(user, cursor string) page {
		answer := p.get(server.url + "/v1/documents?user=user:" + user + "&cursor=" + url.QueryEscape(cursor))
		if answer.Source != "index" || !answer.Complete {
			check(fmt.Errorf("%s was not answered from the index", user))
		}
		return answer
	}
	p.chart = chart{title: name + "first page of 50, median", floor: p.floor}
	targets := map[string]float64{"medium member": 20, "medium guest": 5, "wide member": 200}
	for _, k := range p.kinds {
		took := repeat(500, func(i int) {
			user := k.users[i%len(k.users)]
			requireEqual(user, k.want[user], ids(fetch(user, "").Items))
		})
		p.chart.pairs = append(p.chart.pairs, pair{k.name, took.median(), k.baseline.median()})
		p.report.faster(name+k.name+", first page", took.median(), "StreamedListObjects + ANY", k.baseline.median(), targets[p.size+" "+k.name])
		p.report.faster(name+k.name+", first page, p99", took.quantile(0.99), "its p99", k.baseline.quantile(0.99), 1)
		p.report.within(name+k.name+", first page", took.median(), "with no authorization", p.floor, 0)
		for _, recipe := range []struct{ name, sql string }{{"SQL join", workload.JoinRecipe}, {"SQL recipe", workload.FirstPageRecipe}} {
			sql := strings.ReplaceAll(recipe.sql, "fga.", layout+".")
			took = repeat(100, func(i int) { user := k.users[i%len(k.users)]; requireEqual(user, k.want[user], p.items(sql, user)) })
			p.report.faster(name+k.name+", "+recipe.name, took.median(), "StreamedListObjects + ANY", k.baseline.median(), 0)
		}
	}
	member, cursor := p.kinds[0].users[0], ""
	for i := 1; i < 50 && (i == 1 || cursor != ""); i++ {
		cursor = fetch(member, cursor).Next
	}
	if cursor != "" {
		first := repeat(300, func(int) { fetch(member, "") }).median()
		p.report.within(name+"member, page 50", repeat(300, func(int) { fetch(member, cursor) }).median(), "page 1", first, 2)
	}
	rate := p.rate(func(user string) { requireEqual(user, p.kinds[0].want[user], ids(fetch(user, "").Items)) })
	p.report.add(fmt.Sprintf("%srequests a second, %d clients", name, clients), fmt.Sprintf("%.0f", rate),
		fmt.Sprintf("%.1f StreamedListObjects + ANY", p.baseRate), rate/p.baseRate, goal{atLeast: map[string]float64{"medium": 20}[p.size]})
}

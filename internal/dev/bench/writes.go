package main

import (
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

const poll = 50 * time.Millisecond // the indexer's default

// toggle writes or deletes a tuple. It gives OpenFGA's latency, and the time from its answer until SQL shows the effect.
func (s *site) toggle(layout, key string, on bool, user, document string) (write, visible time.Duration) {
	time.Sleep(rand.N(poll)) // so as not to fall into step with the indexer
	write = timed(func() {
		if on {
			check(s.store.Write(s.ctx, testenv.Tuples(key)...))
		} else {
			check(s.store.Delete(s.ctx, testenv.Keys(key)...))
		}
	})
	return write, timed(func() {
		s.await(layout, `SELECT {schema}.user_document_allowed($1, 'can_view', $2) = $3`, user, document, on)
	})
}

func (s *site) oneChange(name, layout string) time.Duration {
	var writes, delays timings
	for i := range 80 {
		document := fmt.Sprint("o0-new", i/2)
		write, visible := s.toggle(layout, "document:"+document+"#viewer@user:visitor", i%2 == 0, "visitor", document)
		writes, delays = append(writes, write), append(delays, visible)
	}
	s.report.within(name+"one share or revocation", delays.median(), "one poll + 5 Writes", poll+5*writes.median(), 1)
	return delays.median()
}

// joinAndLeave moves a newcomer into the organization and out, and a member with documents of their own out and in.
func (s *site) joinAndLeave(name, size, layout string, p *pages) {
	list := repeat(5, func(int) { p.listObjects("o0-u7") }).median()
	target := map[string]float64{"wide": 1}[size]
	for _, who := range []struct {
		kind, user string
		first      bool
	}{{"newcomer", "newcomer", true}, {"member", "o0-u7", false}} {
		key := "org:o0#member@user:" + who.user
		times := map[bool]timings{}
		document := p.onlyThroughOrganization(who.user)
		s.synced(layout)
		for i := range 6 {
			on := who.first == (i%2 == 0)
			_, visible := s.toggle(layout, key, on, who.user, document)
			visible += timed(func() { s.await(layout, `SELECT stale_users = 0 FROM {schema}.status`) })
			times[on] = append(times[on], visible)
			s.synced(layout)
			if i < 2 {
				p.requireSameIDs(layout, who.user)
			}
		}
		s.report.faster(name+who.kind+" joins the organization", times[true].median(), "StreamedListObjects", list, target)
		s.report.faster(name+who.kind+" leaves the organization", times[false].median(), "StreamedListObjects", list, target)
	}
}

// addDocuments has eight writers add documents, 100 tuples to a Write, as fast as OpenFGA takes them.
func (s *site) addDocuments(d workload.Drive, count *atomic.Int64, end time.Time) (wait func() error) {
	var writers errgroup.Group
	for range 8 {
		writers.Go(func() (err error) {
			for err == nil && time.Now().Before(end) {
				var batch []tuple.Tuple
				for range 50 {
					document := fmt.Sprint("document:added", count.Add(1))
					batch = append(batch, testenv.Tuples(
						fmt.Sprintf("%s#parent@folder:o0-f%d", document, rand.N(d.Folders())),
						fmt.Sprintf("%s#owner@user:o0-u%d", document, rand.N(d.Users)))...)
				}
				err = s.store.Write(s.ctx, batch...)
			}
			return err
		})
	}
	return writers.Wait
}

func (s *site) sustainedWrites(name, layout string, d workload.Drive) {
	const seconds = 60
	var documents atomic.Int64
	// The bulk load left OpenFGA's log empty. Until that table is analyzed, its pages are too slow to keep up with.
	check(s.addDocuments(d, &documents, time.Now().Add(3*time.Second))())
	s.tidyOpenFGA("changelog")
	s.synced(layout)
	before, end := documents.Load(), time.Now().Add(seconds*time.Second)
	wait := s.addDocuments(d, &documents, end)
	var lags timings
	for ; time.Now().Before(end); time.Sleep(100 * time.Millisecond) {
		lags = append(lags, value[time.Duration](s, layout, `SELECT clock_timestamp() - synced_at FROM {schema}.status`))
	}
	check(wait())
	drain := timed(func() { s.synced(layout) })
	if got := value[int64](s, layout, `SELECT count(*) FROM generate_series(1, $1::bigint) n
		WHERE EXISTS (SELECT FROM {schema}.user_document_access WHERE document_id = 'added' || n OFFSET 0)`, documents.Load()); got != documents.Load() {
		check(fmt.Errorf("the index has %d of %d added documents", got, documents.Load()))
	}
	third := len(lags) / 3
	name += fmt.Sprintf("%d tuples/s for %d s: ", 2*(documents.Load()-before)/seconds, seconds)
	s.report.within(name+"lag in the last third", lags[2*third:].median(), "in the middle third", lags[third:2*third].median(), 1.25)
	s.report.within(name+"caught up after", drain, "of writing", seconds*time.Second, 0)
}

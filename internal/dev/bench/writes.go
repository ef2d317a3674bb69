package main

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
)

// The indexer's defaults.
const (
	poll   = 50 * time.Millisecond
	window = 5 * time.Second
)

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
	list := sample(5, 5, func() { p.listObjects("o0-u7") })[0].median()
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

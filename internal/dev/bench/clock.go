package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

const timedModel = `model
  schema 1.1
type user
type document
  relations
    define can_view: [user, user with until]
condition until(now: timestamp, expires: timestamp) { now < expires }`

func until(key string, expires time.Time) tuple.Tuple {
	return tuple.Tuple{Key: tuple.ParseKey(key), Condition: "until", Context: fmt.Sprintf(`{"expires":%q}`, expires.Format(time.RFC3339Nano))}
}

// timedGrants compares an idle store of grants that expire with one of grants that do not, and lets some lapse.
func (b *bench) timedGrants(layout string) {
	const n, idle = 100_000, 10 * time.Second
	var plain, timed []tuple.Tuple
	for i := range n {
		key := fmt.Sprintf("document:d%d#can_view@user:u%d", i, i%100)
		plain, timed = append(plain, testenv.Tuples(key)...), append(timed, until(key, time.Now().Add(time.Hour+time.Duration(i)*time.Second)))
	}
	start := func(tuples []tuple.Tuple) (s *site, indexer program, busy time.Duration) {
		s = b.newSite(timedModel, slices.Values(tuples))
		indexer, _ = s.index(layout, "--clock-param", "now")
		time.Sleep(time.Second) // for the build's garbage
		before := indexer.cpuTime()
		time.Sleep(idle)
		return s, indexer, indexer.cpuTime() - before
	}
	_, indexer, baseline := start(plain)
	indexer.Terminate()
	s, indexer, busy := start(timed)
	defer indexer.Terminate()
	name := fmt.Sprintf("%d timed grants, %s: ", n, layout)
	b.report.within(name+"CPU time in "+show(idle)+" of idling", busy, "with plain grants", baseline, 1.5)

	var delays timings
	for i := range 5 {
		document, expires := fmt.Sprint("brief", i), time.Now().Add(time.Second)
		check(s.store.Write(s.ctx, until("document:"+document+"#can_view@user:anne", expires)))
		for _, allowed := range []bool{true, false} {
			s.await(layout, `SELECT {schema}.user_document_allowed('anne', 'can_view', $1) = $2`, document, allowed)
		}
		delays = append(delays, time.Since(expires))
	}
	b.report.within(name+"slowest of 5 to lapse", delays.quantile(1), "promised", time.Second, 1)
}

package main

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

// kind is a sort of user. Requests take its users in turn, so each is a first visit until they run out.
type kind struct {
	name  string
	users []string
	next  int
}

func (k *kind) draw() string {
	k.next++
	return k.users[k.next%len(k.users)]
}

// Users whom the workload lacks.
const (
	archivist = "archivist" // sees only the oldest tenth of the documents
	overseer  = "overseer"  // sees every folder, and so is in nearly every audience
	strangers = 5000
)

// addKinds gives the kinds of user, members first, and loads the tuples of those whom the workload lacks.
func (p *pages) addKinds(d workload.Drive) []*kind {
	member, guest, admin, nobody := &kind{name: "member"}, &kind{name: "guest"}, &kind{name: "admin"}, &kind{name: "no access"}
	var keys []string
	for org := range d.Orgs {
		for n := range d.Users {
			k := member
			if n < 2 {
				k = admin
			}
			k.users = append(k.users, fmt.Sprintf("o%d-u%d", org, n))
		}
		for n := range d.Guests() {
			guest.users = append(guest.users, fmt.Sprintf("o%d-guest%d", org, n))
		}
		for n := range d.Roots() {
			keys = append(keys, fmt.Sprintf("folder:o%d-f%d#viewer@user:%s", org, n, overseer))
		}
	}
	for n := range strangers {
		nobody.users = append(nobody.users, fmt.Sprint("stranger", n))
	}
	for _, id := range p.column(`SELECT id FROM documents ORDER BY created_at LIMIT $1`, d.Orgs*d.Docs/10) {
		keys = append(keys, "document:"+id+"#viewer@user:"+archivist)
	}
	check(p.store.BulkLoad(p.ctx, slices.Values(testenv.Tuples(keys...))))
	p.tuples += len(keys)

	kinds := []*kind{member, guest, admin, nobody,
		{name: "only the oldest tenth", users: []string{archivist}}, {name: "sees everything", users: []string{overseer}}}
	random := rand.New(rand.NewPCG(d.Seed, 0))
	for _, k := range kinds {
		random.Shuffle(len(k.users), func(i, j int) { k.users[i], k.users[j] = k.users[j], k.users[i] })
	}
	return kinds
}

package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Promote makes a replica a primary, with whatever it has received.
func (p *Postgres) Promote(t testing.TB) {
	t.Helper()
	must(t, p.admin(t.Context(), "select pg_promote()"))
}

// FailOverTo crashes the server, and promotes a replica in its place and at its address. Halt the replica
// earlier to make it lag. The replica is used up.
func (p *Postgres) FailOverTo(t testing.TB, replica *Postgres) {
	t.Helper()
	p.takeDataOf(t, replica)
	must(t, p.Start(t.Context()))
	p.Promote(t)
}

// RevertTo is FailOverTo as a restored snapshot of the disk would have it: the timeline stays the same.
func (p *Postgres) RevertTo(t testing.TB, replica *Postgres) {
	t.Helper()
	p.takeDataOf(t, replica)
	must(t, os.Remove(filepath.Join(p.dir, "data", "standby.signal")))
	must(t, p.Start(t.Context()))
}

func (p *Postgres) takeDataOf(t testing.TB, replica *Postgres) {
	replica.Halt()
	p.Halt()
	data := filepath.Join(p.dir, "data")
	must(t, os.RemoveAll(data))
	must(t, os.Rename(filepath.Join(replica.dir, "data"), data))
	must(t, os.Remove(filepath.Join(data, "postgresql.auto.conf"))) // or it would stream from itself
}

package indexer_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/dev/workload"
)

// withNATSDown gives flags under which events stay in the outbox.
func withNATSDown(flags ...string) []string {
	return slices.Concat(canView, []string{"--nats-url", "nats://" + testenv.FreeAddr()}, flags)
}

// waiting gives the outbox's events after a seq, once the index is current, and the last seq.
func (r *rig) waiting(after string) (list []string, last string) {
	r.Helper()
	r.synced()
	return r.column(`SELECT concat_ws(' ', e ->> 'op', e ->> 'reason', e -> 'users' ->> 0, e -> 'objects' ->> 0)
		FROM (SELECT event::json FROM fga._outbox WHERE seq > $1::text::bigint) o (e)`, after), r.value(`SELECT max(seq) FROM fga._outbox`)
}

func TestAccessThatNoRowShowsIsInvalidated(t *testing.T) {
	eachLayout(t, workload.Model, func(r *rig) {
		r.write("document:most#viewer@user:*", "document:most#blocked@user:bob")
		r.start(withNATSDown()...)
		list, seq := r.waiting("0")
		require.Equal(r, []string{"reset first build"}, list)
		r.write("document:most#blocked@user:anne")
		list, _ = r.waiting(seq)
		require.Equal(r, []string{"invalidate document:most"}, list)
	})
}

func TestAChangedConditionIsInvalidated(t *testing.T) {
	eachLayout(t, conditionalModel, func(r *rig) {
		r.put(with("document:d#viewer@user:anne", "network", ""))
		stop := r.start(withNATSDown()...)
		_, seq := r.waiting("0")
		stop()
		r.remove("document:d#viewer@user:anne")
		r.put(with("document:d#viewer@user:anne", "level", ""))
		r.start(withNATSDown()...)
		list, _ := r.waiting(seq)
		require.Equal(r, []string{"invalidate document:d"}, list, "anne was a candidate before and after")
	})
}

func TestAFullOutboxCollapsesToOneReset(t *testing.T) {
	r := newRig(t, workload.Model)
	r.start(withNATSDown("--outbox-limit", "3")...)
	r.synced()
	r.write("document:d#viewer@user:anne")
	r.synced()
	r.remove("document:d#viewer@user:anne")
	list, _ := r.waiting("0")
	require.Equal(t, []string{"grant user:anne document:d", "reset first build", "revoke user:anne document:d"}, list)
	r.write("document:d#viewer@user:bob")
	list, seq := r.waiting("0")
	require.Equal(t, []string{"reset more events were waiting than the outbox holds"}, list)
	require.Equal(t, "4", seq)
	require.Equal(t, []string{"bob d"}, r.rows())
}

func TestAnOversizedChangeIsAReset(t *testing.T) {
	r := newRig(t, workload.Model, "--layout", "compact")
	r.load(slices.Concat(series(100_000, "team:all#member@user:u%d"), []string{"document:d#parent@folder:f", "folder:f#viewer@team:all#member"}))
	r.start(withNATSDown()...)
	r.synced()
	r.remove("document:d#parent@folder:f")
	list, _ := r.waiting("0")
	require.Equal(t, []string{"reset a change was too large to list"}, list)
}

package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/stretchr/testify/require"
)

// replica is a copy of the table that is kept from the events alone.
type replica struct {
	natsURL string
	rows    map[row]bool
	read    uint64 // the stream's last message that was applied
	seq     int64  // the last event's
}

// event is the published contract, spelled out here so that a change to it fails a test.
type event struct {
	Seq      int64    `json:"seq"`
	Op       string   `json:"op"`
	Relation string   `json:"relation"`
	Users    []string `json:"users"`
	Objects  []string `json:"objects"`
	Reason   string   `json:"reason"`
}

// requireEqual replays the new events, and compares the copy with the table. No write may be under
// way. A reset reloads the copy, which proves nothing, so it gives their reasons for the caller to judge.
func (r *replica) requireEqual(t *testing.T, s *site) (resets []string) {
	t.Helper()
	s.awaitStatus(t, "an empty outbox", func(st status) bool { return st.OutboxDepth == 0 })
	conn, err := nats.Connect(r.natsURL)
	require.NoError(t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	require.NoError(t, err)
	stream, err := js.Stream(t.Context(), "FGAINDEX")
	require.NoError(t, err)

	for r.read < stream.CachedInfo().State.LastSeq {
		r.read++
		message, err := stream.GetMsg(t.Context(), r.read)
		require.NoError(t, err)
		var e event
		require.NoError(t, json.Unmarshal(message.Data, &e))
		require.NotEmpty(t, message.Header.Get("Nats-Msg-Id"))
		require.GreaterOrEqual(t, e.Seq, r.seq, "events are out of order")
		r.seq = e.Seq
		if message.Subject == "fgaindex."+s.store.ID+".reset" {
			resets = append(resets, e.Reason)
			continue
		}
		require.Equal(t, "fgaindex."+s.store.ID+".access.document.can_view", message.Subject)
		r.apply(e)
	}
	table := s.table(t)
	if len(resets) > 0 {
		r.rows = table
	}
	require.Equal(t, table, r.rows, "the replayed events differ from the table")
	return resets
}

func (r *replica) apply(e event) {
	for _, user := range e.Users {
		for _, object := range e.Objects {
			key := row{strings.TrimPrefix(user, "user:"), e.Relation, strings.TrimPrefix(object, "document:")}
			switch e.Op {
			case "grant":
				r.rows[key] = true
			case "revoke":
				delete(r.rows, key)
			}
		}
	}
}

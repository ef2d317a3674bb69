package events

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

func TestAnOutboxThatWouldOverflowKeepsOneReset(t *testing.T) {
	outbox, grant := &PostgresOutbox{limit: 3}, Event{Op: Grant}
	var b pgx.Batch
	require.EqualValues(t, 3, outbox.Add(&b, 0, []Event{grant, grant, grant}))
	outbox.markRemoved(1)
	require.EqualValues(t, 4, outbox.Add(&b, 3, []Event{grant}), "a published event makes room")
	require.Len(t, b.QueuedQueries, 2)

	b = pgx.Batch{}
	require.EqualValues(t, 5, outbox.Add(&b, 4, []Event{grant, grant}))
	require.Contains(t, b.QueuedQueries[0].SQL, "DELETE")
	require.Equal(t, []string{`{"seq":5,"op":"reset","reason":"more events were waiting than the outbox holds"}`}, b.QueuedQueries[1].Arguments[1])
	require.EqualValues(t, 7, outbox.Add(&b, 5, []Event{grant, grant}), "the reset is all that waits")
}

func TestAStreamMustTakeEverySubjectOfAStore(t *testing.T) {
	for subject, misses := range map[string]bool{
		"fgaindex.>": false, "fgaindex.*.>": false, "fgaindex.S.>": false, "fgaindex.T.>": true, "fgaindex.S.access.>": true,
	} {
		require.Equal(t, misses, StreamState{Subjects: []string{subject}}.Misses("S"), subject)
	}
}

package indexer_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

const conditionalModel = `model
  schema 1.1
type user
type team
  relations
    define member: [user with window]
type folder
  relations
    define viewer: [team#member]
type document
  relations
    define parent: [folder]
    define blocked: [user with window, user with level, user with network]
    define viewer: [user, user with level, user with network]
    define can_view: (viewer or viewer from parent) but not blocked
condition level(n: int) { 100 / n < 50 }
condition network(ip: ipaddress) { ip.in_cidr("10.0.0.0/8") }
condition window(current_time: timestamp, start: timestamp, length: duration) {
  current_time >= start && current_time < start + length
}`

func with(key, condition, context string) tuple.Tuple {
	return tuple.Tuple{Key: tuple.ParseKey(key), Condition: condition, Context: context}
}

func window(key string, start time.Time, length time.Duration) tuple.Tuple {
	return with(key, "window", fmt.Sprintf(`{"start":%q,"length":%q}`, start.Format(time.RFC3339Nano), length))
}

func TestOnlyAConditionThatHoldsGivesARow(t *testing.T) {
	eachLayout(t, conditionalModel, func(r *rig) {
		r.put(with("document:d#viewer@user:met", "level", `{"n":3}`), with("document:d#viewer@user:unmet", "level", `{"n":1}`),
			with("document:d#viewer@user:fails", "level", `{"n":0}`), with("document:d#viewer@user:asks", "network", ""),
			with("document:d#blocked@user:b1", "level", `{"n":1}`), with("document:d#blocked@user:b2", "level", `{"n":0}`),
			with("document:d#blocked@user:b3", "network", ""), window("document:d#blocked@user:b4", time.Now().Add(time.Hour), time.Hour))
		r.write(series(5, "document:d#viewer@user:b%d")...)
		r.start(canView...)
		r.synced()
		require.Equal(r, []string{"b0 d", "b1 d", "met d"}, r.rows()) // without --clock-param, b4's block may hold
		require.Equal(r, "5", r.value(`SELECT conditional_tuples FROM fga.status`))
		require.Empty(r, r.documents("asks"))

		r.remove("document:d#viewer@user:met")
		r.put(with("document:d#viewer@user:met", "network", ""))
		r.synced()
		require.Equal(r, []string{"b0 d", "b1 d"}, r.rows())

		r.model(strings.Replace(conditionalModel, "< 50", "> 50", 1))
		r.synced()
		require.Equal(r, []string{"b0 d", "unmet d"}, r.rows())
	})
}

func TestRowsFollowTheClockAndSurviveDowntime(t *testing.T) {
	eachLayout(t, conditionalModel, func(r *rig) {
		flags := []string{"--index", "document#can_view", "--clock-param", "current_time"}
		r.write("document:d#parent@folder:f", "folder:f#viewer@team:t#member", "document:d#viewer@user:bob")
		stop := r.start(flags...)
		r.synced()

		const long = time.Hour
		turn := time.Now().Add(time.Second)
		r.put(window("team:t#member@user:early", turn.Add(-long), long), window("team:t#member@user:late", turn, long),
			window("team:t#member@user:never", turn.Add(long), long), window("document:d#blocked@user:bob", turn, long))
		r.synced()
		require.Equal(r, "true", r.value(`SELECT (SELECT clock FROM fga._cursor) >= $1 OR array_agg(user_id ORDER BY user_id) = '{bob,early}' FROM fga.user_document_access`, turn))
		r.syncedSince("fga", turn)
		require.Equal(r, []string{"late d"}, r.rows())

		turn = time.Now().Add(time.Second)
		r.put(window("team:t#member@user:gone", turn.Add(-long), long), window("team:t#member@user:back", turn, long))
		r.synced()
		stop()
		r.until(`SELECT now() > $1`, turn)
		r.start(flags...)
		r.synced()
		require.Equal(r, []string{"back d", "late d"}, r.rows())
	})
}

package model_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/openfga/language/pkg/go/transformer"
	"github.com/stretchr/testify/require"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Each expression is followed from 10:00, with at = 12:00 and span = 1h, until it can change no more.
func TestUsualFormsAreScheduledAndOthersTick(t *testing.T) {
	for expression, want := range map[string]string{
		"now < at":                     "true 12:00:00 false 12:00:00.000000001 false",
		"at >= now":                    "true 12:00:00 true 12:00:00.000000001 false",
		"now - at < span":              "true 13:00:00 false 13:00:00.000000001 false",
		"at - now > span":              "true 11:00:00 false 11:00:00.000000001 false",
		"span + now < at":              "true 11:00:00 false 11:00:00.000000001 false",
		"now >= at && now < at + span": "false 12:00:00 true 12:00:00.000000001 true 13:00:00 false 13:00:00.000000001 false",
		`now < timestamp("2001-01-01T00:00:00Z")`: "false",
		"now.getSeconds() < 2":                    "true 10:00:01 true 10:00:02 false 10:00:03 false 10:00:04 false 10:00:05",
		"[at].exists(t, now < t)":                 "true 10:00:01 true 10:00:02 true 10:00:03 true 10:00:04 true 10:00:05",
		"now + span > now":                        "true 10:00:01 true 10:00:02 true 10:00:03 true 10:00:04 true 10:00:05",
	} {
		json, err := transformer.TransformDSLToJSON("model\n  schema 1.1\ntype user\ncondition c(now: timestamp, at: timestamp, span: duration) { " + expression + " }")
		require.NoError(t, err)
		m, err := model.Parse(json)
		require.NoError(t, err)
		rules := m.Compile("user", model.Clock{Param: "now", Tick: time.Second})
		var got []string
		for now := time.Date(2030, 1, 1, 10, 0, 0, 0, time.UTC); !now.IsZero() && len(got) < 10; {
			var truth model.Truth
			truth, now = rules.Truth(tuple.Tuple{Condition: "c", Context: `{"at":"2030-01-01T12:00:00Z","span":"1h"}`}, now)
			if got = append(got, fmt.Sprint(truth == model.True)); !now.IsZero() {
				got = append(got, now.Format("15:04:05.999999999"))
			}
		}
		require.Equal(t, "["+want+"]", fmt.Sprint(got), expression)
	}
}

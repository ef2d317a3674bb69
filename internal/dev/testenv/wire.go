package testenv

import (
	"encoding/json"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Tuples parses unconditional tuples written as "document:plan#viewer@user:anne".
func Tuples(keys ...string) []tuple.Tuple {
	tuples := make([]tuple.Tuple, len(keys))
	for i, key := range Keys(keys...) {
		tuples[i].Key = key
	}
	return tuples
}

// Keys parses keys written as "document:plan#viewer@user:anne".
func Keys(keys ...string) []tuple.Key {
	parsed := make([]tuple.Key, len(keys))
	for i, key := range keys {
		parsed[i] = tuple.ParseKey(key)
	}
	return parsed
}

// wireTuple is a tuple as OpenFGA's API and its conformance files spell it.
type wireTuple struct {
	tuple.Key
	Condition struct {
		Name    string          `json:"name"`
		Context json.RawMessage `json:"context,omitempty"`
	} `json:"condition,omitzero"`
}

type wireTuples struct {
	Keys []wireTuple `json:"tuple_keys"`
}

func toWire(tuples []tuple.Tuple) wireTuples {
	var wire wireTuples
	for _, t := range tuples {
		w := wireTuple{Key: t.Key}
		if t.Condition != "" {
			w.Condition.Name, w.Condition.Context = t.Condition, json.RawMessage(t.Context)
		}
		wire.Keys = append(wire.Keys, w)
	}
	return wire
}

func (w wireTuple) tuple() tuple.Tuple {
	return tuple.Tuple{Key: w.Key, Condition: w.Condition.Name, Context: canonical(w.Condition.Context)}
}

// canonical gives a JSON object with sorted keys, or "" for one with no members.
func canonical(object json.RawMessage) string {
	var members map[string]any
	if json.Unmarshal(object, &members) != nil || len(members) == 0 {
		return ""
	}
	sorted, _ := json.Marshal(members) // it was just decoded
	return string(sorted)
}

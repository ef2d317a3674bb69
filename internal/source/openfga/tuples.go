package openfga

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"log/slog"
	"net/url"
	"strconv"
	"time"

	"google.golang.org/protobuf/types/known/structpb"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// PageSize is the most that OpenFGA sends in one page unless its operator raised the limit.
const PageSize = 100

const higherConsistency = "HIGHER_CONSISTENCY"

type wireTuple struct {
	tuple.Key
	Condition struct {
		Name    string           `json:"name"`
		Context *structpb.Struct `json:"context"`
	} `json:"condition"`
}

func (w wireTuple) tuple() tuple.Tuple {
	t := tuple.Tuple{Key: w.Key, Condition: w.Condition.Name}
	if len(w.Condition.Context.GetFields()) > 0 {
		sorted, _ := json.Marshal(w.Condition.Context.AsMap()) // it was JSON a moment ago
		t.Context = string(sorted)
	}
	return t
}

// Lookup gives what a key holds now.
func (s *Store) Lookup(ctx context.Context, key tuple.Key) (tuple.Change, error) {
	found, _, err := s.read(ctx, &key, "")
	for _, t := range found {
		if t.Key == key {
			return tuple.Change{Tuple: t}, nil
		}
	}
	return tuple.Change{Tuple: tuple.Tuple{Key: key}, Deleted: true}, err
}

func (s *Store) read(ctx context.Context, key *tuple.Key, token string) ([]tuple.Tuple, string, error) {
	page, err := call[struct {
		Tuples []struct {
			Key wireTuple `json:"key"`
		} `json:"tuples"`
		Token string `json:"continuation_token"`
	}](ctx, s.client, post(s, "Read", "/read", struct {
		Key         *tuple.Key `json:"tuple_key,omitempty"`
		PageSize    int        `json:"page_size"`
		Token       string     `json:"continuation_token,omitempty"`
		Consistency string     `json:"consistency"`
	}{key, PageSize, token, higherConsistency}))
	tuples := make([]tuple.Tuple, len(page.Tuples))
	for i, t := range page.Tuples {
		tuples[i] = t.Key.tuple()
	}
	return tuples, page.Token, err
}

// Position is a place in the change log: a token, or a time while there is none.
type Position struct {
	Token string
	Start time.Time
}

// Entry is a line of the change log.
type Entry struct {
	tuple.Change
	Time time.Time // by the clock of OpenFGA's database, which is not the one that orders the log
}

// Changes gives one page of the change log and the position after it.
func (s *Store) Changes(ctx context.Context, from Position) ([]Entry, Position, error) {
	query := url.Values{"page_size": {strconv.Itoa(PageSize)}}
	if from.Token != "" {
		query.Set("continuation_token", from.Token)
	} else if !from.Start.IsZero() {
		query.Set("start_time", from.Start.UTC().Format(time.RFC3339Nano))
	}
	page, err := call[struct {
		Changes []struct {
			Key       wireTuple `json:"tuple_key"`
			Operation string    `json:"operation"`
			Timestamp time.Time `json:"timestamp"`
		} `json:"changes"`
		Token string `json:"continuation_token"`
	}](ctx, s.client, s.get("ReadChanges", "/changes", query))
	if hasCode(err, "invalid_continuation_token") || hasCode(err, "invalid_start_time") || hasCode(err, "validation_error") {
		err = fmt.Errorf("%w: %w", ErrBadPosition, err)
	}
	if err != nil || len(page.Changes) == 0 {
		return nil, from, err
	}
	entries := make([]Entry, len(page.Changes))
	for i, c := range page.Changes {
		deleted := c.Operation == "TUPLE_OPERATION_DELETE"
		if !deleted && c.Operation != "TUPLE_OPERATION_WRITE" {
			return nil, from, fmt.Errorf("OpenFGA's change log holds the unknown operation %q; upgrade fgaindex", c.Operation)
		}
		entries[i] = Entry{Change: tuple.Change{Tuple: c.Key.tuple(), Deleted: deleted}, Time: c.Timestamp}
	}
	return entries, Position{Token: page.Token, Start: from.Start}, nil
}

// Check asks whether a subject has a relation under a model, past every cache. The context is a JSON object, or nil.
func (s *Store) Check(ctx context.Context, modelID string, key tuple.Key, context json.RawMessage) (bool, error) {
	answer, err := call[struct{ Allowed bool }](ctx, s.client, post(s, "Check", "/check", struct {
		Key         tuple.Key       `json:"tuple_key"`
		ModelID     string          `json:"authorization_model_id"`
		Context     json.RawMessage `json:"context,omitempty"`
		Consistency string          `json:"consistency"`
	}{key, modelID, context, higherConsistency}))
	return answer.Allowed, err
}

// Pages yields all of the store's tuples, waiting out any outage. The pages are no snapshot.
func (s *Store) Pages(ctx context.Context, log *slog.Logger) iter.Seq2[[]tuple.Tuple, error] {
	return func(yield func([]tuple.Tuple, error) bool) {
		for token := ""; ; {
			var next string
			page, err := Persist(ctx, log, func() (page []tuple.Tuple, err error) {
				page, next, err = s.read(ctx, nil, token)
				return page, err
			})
			if token = next; !yield(page, err) || err != nil || token == "" {
				return
			}
		}
	}
}

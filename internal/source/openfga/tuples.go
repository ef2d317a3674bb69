package openfga

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"strings"

	"google.golang.org/protobuf/types/known/structpb"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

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
	found, _, err := s.read(ctx, new(key.Unescaped()), "")
	for _, t := range found {
		if t.Key == key {
			return tuple.Change{Tuple: t}, nil
		}
	}
	return tuple.Change{Tuple: tuple.Tuple{Key: key}, Deleted: true}, err
}

func (s *Store) read(ctx context.Context, key *tuple.Key, token string) ([]tuple.Tuple, string, error) {
	size := s.client.tuplePages.get()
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
	}{key, size, token, higherConsistency}))
	switch refusal, refused := errors.AsType[*Error](err); {
	case refused && s.client.tuplePages.lower(refusal, size):
		return s.read(ctx, key, token)
	case refused && strings.Contains(strings.ToLower(refusal.Message), "consistency param"):
		return nil, "", ErrTooOld
	case hasCode(err, "invalid_continuation_token"):
		return nil, "", fmt.Errorf("%w: %w", ErrBadPosition, err)
	}
	tuples := make([]tuple.Tuple, len(page.Tuples))
	for i, t := range page.Tuples {
		tuples[i] = s.Charset.Escape(t.Key.tuple())
	}
	return tuples, page.Token, err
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
			if !yield(page, err) || err != nil || next == "" {
				return
			}
			token = next
		}
	}
}

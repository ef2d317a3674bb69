package events

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fgaindex/fgaindex/internal/config"
)

// StreamState is what a server says of itself and of the stream.
type StreamState struct {
	Clustered  bool
	Exists     bool
	Subjects   []string
	InMemory   bool
	Unreadable bool // the user may not read its last event
}

// Misses reports whether the stream leaves out some of a store's subjects.
func (s StreamState) Misses(storeID string) bool {
	return !slices.ContainsFunc([]string{AllSubjects, subjectRoot + "*.>", Subjects(storeID)}, func(wanted string) bool {
		return slices.Contains(s.Subjects, wanted)
	})
}

// Inspect connects once, and changes nothing.
func Inspect(ctx context.Context, settings config.NATS) (StreamState, error) {
	options, err := connectionOptions(settings)
	if err != nil {
		return StreamState{}, err
	}
	options.AsyncErrorCB = func(*nats.Conn, *nats.Subscription, error) {} // a refusal shows as a request without an answer
	conn, err := options.Connect()
	if err != nil {
		return StreamState{}, fmt.Errorf("cannot connect to NATS; check --nats-url and the credentials: %w", err)
	}
	defer conn.Close()
	js, err := jetstream.New(conn)
	if err != nil {
		return StreamState{}, err
	}
	state := StreamState{Clustered: conn.ConnectedClusterName() != ""}
	limited, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	stream, err := js.Stream(limited, Stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return state, nil
	}
	if err != nil {
		return state, explainStreamError(err)
	}
	found := stream.CachedInfo().Config
	_, err = lastMessage(ctx, js, "none")
	state.Exists, state.Subjects, state.InMemory, state.Unreadable = true, found.Subjects, found.Storage == jetstream.MemoryStorage, err != nil
	return state, nil
}

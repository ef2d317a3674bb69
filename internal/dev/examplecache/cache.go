// Package examplecache shows how an application caches each user's documents and lets events
// invalidate them. It uses only the public subjects and bodies, so it can be copied as it is.
package examplecache

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Cache holds the documents of each user, such as user:anne, for as long as Follow runs.
type Cache struct {
	// Load reads the index, as with SELECT * FROM fga.user_document_ids($1, 'can_view').
	Load func(ctx context.Context, user string) ([]string, error)

	mu        sync.Mutex
	documents map[string][]string // nil while events are not followed
	version   int                 // counts invalidations
}

// Documents gives a user's documents, from the cache if it has them.
func (c *Cache) Documents(ctx context.Context, user string) ([]string, error) {
	c.mu.Lock()
	documents, cached := c.documents[user]
	version := c.version
	c.mu.Unlock()
	if cached {
		return documents, nil
	}

	documents, err := c.Load(ctx, user)

	c.mu.Lock()
	defer c.mu.Unlock()
	// An event during the load may be about rows that the load did not see.
	if err == nil && c.documents != nil && c.version == version {
		c.documents[user] = documents
	}
	return documents, err
}

// Follow applies a store's events until ctx ends or they may have been missed. From then on nothing
// is cached, until it is called again.
func (c *Cache) Follow(ctx context.Context, js jetstream.JetStream, storeID string) error {
	consumer, err := js.CreateConsumer(ctx, "FGAINDEX", jetstream.ConsumerConfig{
		FilterSubjects: []string{"fgaindex." + storeID + ".access.document.can_view", "fgaindex." + storeID + ".reset"},
		DeliverPolicy:  jetstream.DeliverNewPolicy,
		AckPolicy:      jetstream.AckExplicitPolicy,
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullHeartbeat(time.Second), jetstream.WithMessagesErrOnMissingHeartbeat(true))
	if err != nil {
		return err
	}
	defer messages.Stop()

	c.change(func() { c.documents = map[string][]string{} })
	defer c.change(func() { c.documents = nil })
	for {
		message, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		c.change(func() { c.forget(message.Data()) })
		if err := message.Ack(); err != nil {
			return err
		}
	}
}

// forget only ever drops entries, so a repeated event does no harm.
func (c *Cache) forget(body []byte) {
	var event struct {
		Users []string `json:"users"`
	}
	// A reset and an invalidate name no users, and user:* is all of them.
	if json.Unmarshal(body, &event) != nil || len(event.Users) == 0 || slices.Contains(event.Users, "user:*") {
		clear(c.documents)
	}
	for _, user := range event.Users {
		delete(c.documents, user)
	}
}

func (c *Cache) change(apply func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.version++
	apply()
}

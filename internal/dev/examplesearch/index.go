// Package examplesearch shows how an application filters a search engine, here Bleve, by permission.
// It uses only the public SQL names and events, so it can be copied as it is. See docs/search.md.
package examplesearch

import (
	"context"
	"encoding/json"
	"strings"
	"sync"
	"time"

	"github.com/blevesearch/bleve/v2"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go/jetstream"
)

// Index holds the title and the audiences of each row of the table documents.
type Index struct {
	Bleve bleve.Index
	db    *pgxpool.Pool // the primary: a replica may not have an event's rows yet
	mu    sync.Mutex    // keeps an older read of a document from overwriting a newer one
}

// New makes an empty index in a new directory.
func New(dir string, db *pgxpool.Pool) (*Index, error) {
	mapping := bleve.NewIndexMapping()
	audiences := bleve.NewKeywordFieldMapping()
	audiences.IncludeInAll = false
	mapping.DefaultMapping.AddFieldMappingsAt("audiences", audiences)
	index, err := bleve.New(dir, mapping)
	return &Index{Bleve: index, db: db}, err
}

// Follow loads every document, and then keeps their audiences current until ctx ends or events may have
// been missed. Call it again to start over.
func (x *Index) Follow(ctx context.Context, js jetstream.JetStream, storeID string) error {
	// The consumer comes before the load, so that no change falls between them.
	consumer, err := js.CreateConsumer(ctx, "FGAINDEX", jetstream.ConsumerConfig{
		FilterSubjects:    []string{"fgaindex." + storeID + ".audiences.document.can_view", "fgaindex." + storeID + ".reset"},
		DeliverPolicy:     jetstream.DeliverNewPolicy,
		InactiveThreshold: time.Hour, // must outlast a load
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullHeartbeat(time.Second), jetstream.WithMessagesErrOnMissingHeartbeat(true))
	if err != nil {
		return err
	}
	defer messages.Stop()
	if err := x.Load(ctx, nil); err != nil {
		return err
	}
	for {
		message, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		var event struct{ Objects []string } // a reset has none
		if err := json.Unmarshal(message.Data(), &event); err != nil {
			return err
		}
		for i, object := range event.Objects {
			event.Objects[i] = strings.TrimPrefix(object, "document:")
		}
		if err := x.Load(ctx, event.Objects); err != nil {
			return err
		}
		if err := message.Ack(); err != nil {
			return err
		}
	}
}

// Load indexes some documents again, or all of them for nil. Call it too after writing or deleting a row.
// It reads the audiences along with the title, so an event that is repeated or late does no harm.
func (x *Index) Load(ctx context.Context, ids []string) error {
	const batchSize = 10_000
	x.mu.Lock()
	defer x.mu.Unlock()
	batch := x.Bleve.NewBatch()
	for _, id := range ids {
		batch.Delete(id) // unless it still has a row
	}
	rows, _ := x.db.Query(ctx, `SELECT id, title,
			ARRAY(SELECT audience FROM fga.user_document_grants WHERE document_id = d.id AND relation = 'can_view')
		FROM documents d WHERE $1::text[] IS NULL OR id = ANY($1)`, pgx.QueryExecModeExec, ids)
	var id string
	var document struct {
		Title     string   `json:"title"`
		Audiences []string `json:"audiences"`
	}
	_, err := pgx.ForEachRow(rows, []any{&id, &document.Title, &document.Audiences}, func() error {
		if err := batch.Index(id, document); err != nil || ids != nil || batch.Size() < batchSize {
			return err
		}
		defer batch.Reset()
		return x.Bleve.Batch(batch)
	})
	if err != nil {
		return err
	}
	return x.Bleve.Batch(batch)
}

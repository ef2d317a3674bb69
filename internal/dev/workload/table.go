package workload

import (
	"context"
	"fmt"
	"iter"

	"github.com/jackc/pgx/v5"
)

// CreateDocuments creates the application's table, public.documents, and fills it.
func CreateDocuments(ctx context.Context, databaseURL string, documents iter.Seq[Document]) error {
	conn, err := pgx.Connect(ctx, databaseURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, `create table public.documents (
		id text primary key, title text not null, created_at timestamptz not null,
		folder_id text not null, internal_notes text not null)`)
	if err != nil {
		return fmt.Errorf("create the documents table: %w", err)
	}
	next, stop := iter.Pull(documents)
	defer stop()
	_, err = conn.CopyFrom(ctx, pgx.Identifier{"public", "documents"},
		[]string{"id", "title", "created_at", "folder_id", "internal_notes"},
		pgx.CopyFromFunc(func() ([]any, error) {
			d, ok := next()
			if !ok {
				return nil, nil
			}
			return []any{d.ID, d.Title, d.CreatedAt, d.FolderID, d.InternalNotes}, nil
		}))
	if err != nil {
		return fmt.Errorf("fill the documents table: %w", err)
	}
	if _, err := conn.Exec(ctx, "create index on public.documents (created_at, id)"); err != nil {
		return err
	}
	_, err = conn.Exec(ctx, "vacuum analyze public.documents")
	return err
}

package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/dev/testenv"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

const (
	myDocuments = "SELECT d.title, d.folder_id FROM fga.user_document_by_created_at('anne', 'can_view', 5) a" +
		" JOIN documents d ON d.id = a.document_id ORDER BY a.created_at DESC"
	countDocuments = "SELECT count(*) FROM documents d JOIN fga.user_document_ids('anne', 'can_view') a ON a.document_id = d.id"
	firstPage      = "/v1/documents?user=user:anne&limit=3&count=true"
)

// tour shows a query follow two shares and a revocation. It fails if any answer differs from OpenFGA's.
func (s *stack) tour(ctx context.Context) error {
	s.printf("\nMy Documents, for anne:\n\n  %s\n", strings.NewReplacer(" FROM", "\n  FROM", " JOIN", "\n  JOIN").Replace(myDocuments))
	if err := s.showDocuments(ctx); err != nil {
		return err
	}
	share := folderGrant("anne", "finance")
	const afterSync = " in OpenFGA.\nAfter SELECT fga.wait_for_sync(), the same query gives:"
	for _, step := range []struct {
		title string
		run   func() error
	}{
		{"Share the finance folder with anne: write " + share.String() + afterSync,
			func() error { return errors.Join(s.store.Write(ctx, tuple.Tuple{Key: share}), s.waitForSync(ctx)) }},
		{"Revoke it: delete " + share.String() + afterSync,
			func() error { return errors.Join(s.store.Delete(ctx, share), s.waitForSync(ctx)) }},
		{"Create a contract, and share it with her by sending the Write to queryapi.\nWith no wait at all, the query gives:",
			func() error { return s.createAndShare(ctx) }},
	} {
		s.printf("\n%s\n", step.title)
		if err := step.run(); err != nil {
			return err
		}
		if err := s.showDocuments(ctx); err != nil {
			return err
		}
	}
	return nil
}

// createAndShare fails unless the new document at once heads anne's page.
func (s *stack) createAndShare(ctx context.Context) error {
	const id, title = "contract", "A new contract"
	_, err := s.db.Exec(ctx, `INSERT INTO documents (id, title, created_at, folder_id, internal_notes) VALUES ($1, $2, now(), 'legal/contracts', '')`, id, title)
	if err == nil {
		err = s.shareDocument(ctx, id, "anne")
	}
	if err != nil {
		return err
	}
	var newest string
	if err := s.db.QueryRow(ctx, myDocuments).Scan(&newest, nil); err != nil || newest == title {
		return err
	}
	return fmt.Errorf("anne's newest document is %q, not the one that was just shared", newest)
}

func folderGrant(user, folder string) tuple.Key {
	return tuple.Key{Object: "folder:" + folder, Relation: "viewer", User: "user:" + user}
}

// waitForSync returns once the index holds every write so far.
func (s *stack) waitForSync(ctx context.Context) error {
	var synced bool
	err := s.db.QueryRow(ctx, "SELECT fga.wait_for_sync(timeout => '1 minute')").Scan(&synced)
	if err == nil && !synced {
		err = fmt.Errorf("the index is behind:\n%s", s.indexer.Output())
	}
	return err
}

func (s *stack) showDocuments(ctx context.Context) error {
	rows, _ := s.db.Query(ctx, myDocuments) // ForEachRow reports the error
	var title, folder string
	s.printf("\n")
	_, err := pgx.ForEachRow(rows, []any{&title, &folder}, func() error {
		s.printf("    %-36s %s\n", title, folder)
		return nil
	})
	if err != nil {
		return err
	}

	var joined int
	if err := s.db.QueryRow(ctx, countDocuments).Scan(&joined); err != nil {
		return err
	}
	var listed struct{ Total int }
	if err := testenv.GetJSON(ctx, s.queryURL+firstPage, &listed); err != nil {
		return err
	}
	// ListObjects stops at its deadline without saying so, and on a busy machine it may.
	err = testenv.Await(ctx, func() error {
		allowed, err := s.listObjects(ctx, "anne", "document")
		if err == nil && (joined != allowed || listed.Total != allowed) {
			return fmt.Errorf("the join has %d documents and queryapi %d, but OpenFGA allows %d", joined, listed.Total, allowed)
		}
		return err
	})
	if err == nil {
		s.printf("    ... of %d documents; queryapi and OpenFGA count the same.\n", joined)
	}
	return err
}

// listObjects asks OpenFGA how many objects of a type a user can view.
func (s *stack) listObjects(ctx context.Context, user, objectType string) (int, error) {
	ids, err := s.store.ListObjects(ctx, "user:"+user, "can_view", objectType,
		fmt.Sprintf(`{"current_time":%q}`, time.Now().Format(time.RFC3339Nano)))
	return len(ids), err
}

// invite prints what to try next.
func (s *stack) invite() {
	psql := "psql"
	if _, err := exec.LookPath(psql); err != nil {
		psql = filepath.Join(s.postgres.BinDir, psql)
	}
	connect := "'" + s.databaseURL + "'"
	if s.postgres.BinDir == "" { // the user's own server, whose URL may hold a password
		connect = `"$DATABASE_URL" -c '\c ` + s.db.Config().ConnConfig.Database + `'`
	}
	s.printf(`
Try it yourself:

  %[1]s %[2]s -c "%[3]s"

  curl '%[4]s%[5]s'
  curl '%[4]s/v1/drive?user=user:bob&q=renewals+-plan&sort=title&limit=3'
  curl '%[4]s/v1/documents/d%[6]d/why?user=user:carol'
  curl %[4]s/stores/%[7]s/list-objects -H 'Content-Type: application/json' -d '{"user":"user:guest","relation":"can_view","type":"document"}'
  curl %[8]s/status

The live page is at %[9]s
Ctrl-C stops everything and removes its data.
`, psql, connect, myDocuments, s.queryURL, firstPage, documentCount, s.store.ID, s.indexerURL, s.pageURL)
}

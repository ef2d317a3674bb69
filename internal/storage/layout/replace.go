package layout

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/ddl"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// replaced lists the relations of old that are dropped when next takes its place.
func replaced(old, next catalog.Table) []string {
	switch {
	case old.ID != next.ID:
		return relationsOf(old)
	case old.Layout != next.Layout:
		return []string{old.Access()}
	default:
		return nil
	}
}

// replacedFunctions lists the functions of old that are dropped when next takes its place.
func replacedFunctions(old, next catalog.Table) []ddl.Object {
	if old.SameIDs(next) {
		return nil
	}
	return functionsOf(old)
}

func drop(ctx context.Context, tx pgx.Tx, names []string, functions []ddl.Object) error {
	relations, err := existing(ctx, tx, names...)
	if err != nil {
		return err
	}
	var statements []string
	for _, r := range relations {
		kind := "TABLE"
		if r.IsView {
			kind = "VIEW"
		}
		statements = append(statements, "DROP "+kind+" "+r.Name)
	}
	for _, f := range functions {
		statements = append(statements, "DROP FUNCTION IF EXISTS "+f.Name)
	}
	return ddl.Run(ctx, tx, statements...)
}

// empty deletes the rows of the real tables among the names. Unlike a drop, that waits for no reader and reaches subscribers.
func empty(ctx context.Context, tx pgx.Tx, names ...string) error {
	relations, err := existing(ctx, tx, names...)
	if err != nil {
		return err
	}
	var statements []string
	for _, r := range relations {
		if !r.IsView {
			statements = append(statements, "DELETE FROM "+r.Name)
		}
	}
	return ddl.Run(ctx, tx, statements...)
}

// lock takes the relations that are about to be dropped. Between its tries it holds none, so that readers go on.
func lock(ctx context.Context, tx pgx.Tx, wanted []string) error {
	const tries = 3
	relations, err := existing(ctx, tx, wanted...)
	if err != nil || len(relations) == 0 {
		return err
	}
	var names []string
	for _, r := range relations {
		names = append(names, r.Name)
	}
	for try := 1; ; try++ {
		err := pgx.BeginFunc(ctx, tx, func(tx pgx.Tx) error {
			return ddl.Run(ctx, tx, ddl.BriefLockWait, "LOCK TABLE "+strings.Join(names, ", "))
		})
		if try == tries || !postgres.HasCode(err, postgres.LockNotAvailable) {
			return err
		}
		if err := ddl.Run(ctx, tx, `SELECT pg_sleep(0.3)`); err != nil {
			return err
		}
	}
}

// retire removes a table that is no longer indexed. If the application has built on it, or a dump is reading it,
// it stays instead, empty and with functions that raise an error, and retire reports that it was kept.
func retire(ctx context.Context, tx pgx.Tx, t catalog.Table) (kept bool, err error) {
	published, err := isPublished(ctx, tx, relationsOf(t))
	if err != nil {
		return false, err
	}
	if !published { // a subscriber would keep the rows of a table that is dropped
		err := pgx.BeginFunc(ctx, tx, func(tx pgx.Tx) error { // a savepoint, to go on from after a refusal
			if err := lock(ctx, tx, relationsOf(t)); err != nil {
				return err
			}
			return drop(ctx, tx, relationsOf(t), functionsOf(t))
		})
		if !postgres.HasCode(err, postgres.DependentObjects) && !postgres.HasCode(err, postgres.LockNotAvailable) {
			return false, err
		}
	}
	if err := empty(ctx, tx, relationsOf(t)...); err != nil {
		return false, err
	}
	t.Relations = []string{}
	return true, ddl.Run(ctx, tx, render("functions.sql", t))
}

package sortkey

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/ddl"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// Verify compares a table's installed keys with the application's rows and with the grants. It counts the objects
// and the totals that are wrong, and reports a line for each key that has any, or that could not be compared.
func Verify(ctx context.Context, tx pgx.Tx, t catalog.Table, report func(line string)) (wrong int, err error) {
	if t.Outdated() {
		return 0, nil
	}
	registry, err := readRegistry(ctx, tx, postgres.Schema(t.Schema))
	if err != nil {
		return 0, err
	}
	for _, r := range registry {
		if r.TableID != t.ID || r.Problem == problemRemoved {
			continue
		}
		n, err := drift(ctx, tx, t, r.Setting)
		if err != nil {
			report(fmt.Sprintf("sort key %s was not compared: %v", r.Setting, err))
		} else if n > 0 {
			report(fmt.Sprintf("sort key %s is wrong for %d objects", r.Setting, n))
		}
		wrong += n
	}
	return wrong, ctx.Err()
}

// drift is zero for a key whose copy pages do not trust at present.
func drift(ctx context.Context, tx pgx.Tx, t catalog.Table, setting catalog.SortKey) (wrong int, err error) {
	k, err := inspect(ctx, tx, t, setting)
	if err != nil {
		return 0, err
	}
	err = rolledBack(ctx, tx, func(tx pgx.Tx) error {
		if err := ddl.Run(ctx, tx, "SET LOCAL search_path = "+k.SearchPath); err != nil {
			return err
		}
		return tx.QueryRow(ctx, "SELECT coalesce(("+k.render("drift")+"), 0)").Scan(&wrong)
	})
	return wrong, err
}

package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// AssignStore gives a schema to a store, unless it holds another.
func (s Schema) AssignStore(ctx context.Context, q Querier, storeID string) error {
	if _, err := q.Exec(ctx, s.SQL(`UPDATE {schema}._definition SET store_id = $1, version = version + 1 WHERE store_id IS NULL`), storeID); err != nil {
		return s.explain(err)
	}
	d, err := s.Definition(ctx, q)
	if err != nil {
		return err
	}
	return s.RequireStore(d, storeID)
}

// RequireStore fails when the definition is another store's.
func (s Schema) RequireStore(d Definition, storeID string) error {
	if d.StoreID != "" && d.StoreID != storeID {
		return fmt.Errorf("schema %q already holds store %s, not %s; choose another --schema, or drop this one", string(s), d.StoreID, storeID)
	}
	return nil
}

// StoresUnder lists the stores whose schemas are named prefix_<store id>.
func StoresUnder(ctx context.Context, q Querier, prefix string) ([]string, error) {
	rows, _ := q.Query(ctx, `SELECT upper(right(schemaname, 26)) FROM pg_tables
		WHERE tablename = '_definition' AND left(schemaname, -26) = $1 || '_' AND right(schemaname, 26) ~ '^[0-9a-z]{26}$'`, prefix)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}

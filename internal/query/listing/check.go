package listing

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// Check holds the listing against a store's table and index. It fails on what cannot work, and logs what will be slow.
func (l *Listing) Check(ctx context.Context, store *resolver.Store) error {
	t, err := l.table(ctx, store)
	if err != nil {
		return err
	}
	for _, name := range l.steering() {
		if name != l.ID && t.relationOf(name) == "" {
			return fmt.Errorf("listing %s: sorting, searching or filtering by %q would reveal it: add it to fields, with the relation needed to see it", l.Name, name)
		}
	}
	if !t.columns[l.ID].indexed {
		l.log.Warn("the id has no index, so every page reads the whole table", "advice", l.createIndex(t, l.ID))
	}
	for _, sort := range l.Sort {
		if name := parseOrder(sort).column; !t.columns[name].sorted && name != l.ID {
			l.log.Warn("a sort has no index, so its pages cost more the more a user can see", "sort", name, "advice", l.createIndex(t, l.TenantColumn, name, l.ID))
		}
	}
	var secured bool
	if err := store.Pool().QueryRow(ctx, `SELECT row_security_active($1::text)`, t.name).Scan(&secured); err != nil {
		return fmt.Errorf("listing %s: %w", l.Name, err)
	}
	if secured {
		l.log.Warn("row-level security applies to this role, so listings lack whatever its policies hide",
			"advice", fmt.Sprintf("CREATE POLICY queryapi ON %s FOR SELECT TO %s USING (true)", t.name, postgres.Role(store.Pool())))
	}
	index, err := store.Index(ctx)
	if err != nil || !index.Built() || index.Problem != "" {
		return err
	}
	for _, relation := range t.relations(l.Relation) {
		if _, ok := index.Model.Rewrite(l.Type, relation); !ok {
			return fmt.Errorf("listing %s: model %s of store %s has no relation %s#%s; check type, relation and fields", l.Name, index.ModelID, store.ID, l.Type, relation)
		}
		if !index.Serves(l.Type, relation) {
			l.log.Warn("a relation is not indexed, so OpenFGA answers every request", "store", store.ID,
				"advice", fmt.Sprintf("add %s#%s to the indexer's --index", l.Type, relation))
		}
	}
	return nil
}

// Shared reports whether all stores read the same rows.
func (l *Listing) Shared() bool {
	return l.TenantColumn == "" && !strings.Contains(l.Table, "{schema}") && !strings.Contains(l.Table, "{tenant}")
}

func (l *Listing) createIndex(t *table, columns ...string) string {
	var quoted []string
	for _, name := range columns {
		if name != "" {
			quoted = append(quoted, pgx.Identifier{name}.Sanitize())
		}
	}
	return fmt.Sprintf("CREATE INDEX ON %s (%s)", t.name, strings.Join(quoted, ", "))
}

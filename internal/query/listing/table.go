package listing

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/storage/reader"
)

// tableLifetime is how long what is known of a table's size, columns and indexes is relied on.
const tableLifetime = time.Minute

// table is what the database says about a listing's table, for one store.
type table struct {
	name      string // quoted
	inspected time.Time
	rows      float64 // an estimate
	id        column
	idType    catalog.IDType
	columns   map[string]column
	fields    []field // by name, without the id
	rules     string  // the classifications that fields reflects
}

type column struct {
	sql      string // quoted, for the alias t
	typ      string
	nullable bool
	sorted   bool // an index gives its order
	indexed  bool // an index finds a value
}

type field struct {
	name     string
	relation string
	key      string // how it starts in an item's JSON
}

var idTypes = map[string]catalog.IDType{
	"text": catalog.Text, "character varying": catalog.Text, "uuid": catalog.UUID,
	"bigint": catalog.Bigint, "integer": catalog.Bigint, "smallint": catalog.Bigint,
}

// table gives a store's table, inspected within tableLifetime.
func (l *Listing) table(ctx context.Context, store *resolver.Store) (*table, error) {
	if known, ok := l.tables.Load(store); ok && time.Since(known.(*table).inspected) < tableLifetime {
		return known.(*table), nil
	}
	t, err := l.inspect(ctx, store)
	if err != nil {
		return nil, fmt.Errorf("listing %s: %w", l.Name, err)
	}
	l.tables.Store(store, t)
	return t, nil
}

// qualified quotes a table's name. A tenant's name cannot add a part to it.
func qualified(name string, store *resolver.Store) string {
	parts := strings.Split(name, ".")
	for i, part := range parts {
		parts[i] = strings.NewReplacer("{schema}", string(store.Schema), "{tenant}", store.Tenant).Replace(strings.Trim(part, `"`))
	}
	return pgx.Identifier(parts).Sanitize()
}

// rulesSQL reads the classifications as JSON. A field that is classified twice, and differently, gets no relation.
func (l *Listing) rulesSQL(store *resolver.Store, args *reader.Args) string {
	if l.Classifications == "" {
		return "'{}'::text"
	}
	return fmt.Sprintf(`(SELECT coalesce(jsonb_object_agg(name, relation), '{}')::text FROM (
		SELECT field_name::text AS name, CASE WHEN count(DISTINCT min_relation) = 1 THEN min(min_relation::text) END AS relation
		FROM %s WHERE resource_type::text = %s AND field_name IS NOT NULL GROUP BY 1) c)`,
		qualified(l.Classifications, store), args.Add(l.Type, "text"))
}

// scope is the condition that keeps a shared table's rows to the store's tenant.
func (l *Listing) scope(t *table, store *resolver.Store, args *reader.Args) string {
	if l.TenantColumn == "" {
		return "true"
	}
	tenant := t.columns[l.TenantColumn]
	return tenant.sql + " = " + args.Add(store.Tenant, tenant.typ)
}

func (l *Listing) inspect(ctx context.Context, store *resolver.Store) (*table, error) {
	t := &table{name: qualified(l.Table, store), inspected: time.Now(), columns: map[string]column{}}
	if err := t.readColumns(ctx, store); err != nil {
		return nil, err
	}
	for _, name := range slices.Concat([]string{l.ID, l.TenantColumn}, l.steering(), slices.Sorted(maps.Keys(l.Fields))) {
		if _, ok := t.columns[name]; !ok && name != "" {
			return nil, fmt.Errorf("%s has no column %q; its columns are: %s", t.name, name, strings.Join(slices.Sorted(maps.Keys(t.columns)), ", "))
		}
	}
	if t.id, t.idType = t.columns[l.ID], idTypes[t.columns[l.ID].typ]; t.idType == "" {
		return nil, fmt.Errorf("the id, %q, has the type %s: use a column of text, varchar, uuid or an integer type", l.ID, t.id.typ)
	}
	if err := l.readFields(ctx, store, t); err != nil {
		return nil, err
	}
	return t, l.readPlans(ctx, store, t)
}

func (t *table) readColumns(ctx context.Context, store *resolver.Store) error {
	rows, _ := store.Pool().Query(ctx, `
		SELECT a.attname, format_type(CASE WHEN y.typtype = 'd' THEN y.typbasetype ELSE y.oid END, -1), NOT a.attnotnull
		FROM pg_attribute a JOIN pg_type y ON y.oid = a.atttypid
		WHERE a.attrelid = to_regclass($1) AND a.attnum > 0 AND NOT a.attisdropped`, t.name)
	var (
		name string
		c    column
	)
	_, err := pgx.ForEachRow(rows, []any{&name, &c.typ, &c.nullable}, func() error {
		c.sql = "t." + pgx.Identifier{name}.Sanitize()
		t.columns[name] = c
		return nil
	})
	if err == nil && len(t.columns) == 0 {
		return fmt.Errorf("there is no table or view %s; check table, and mind that its name is case-sensitive", t.name)
	}
	return err
}

// readFields lets a row of the classifications win over the settings. One that names no column is ignored.
func (l *Listing) readFields(ctx context.Context, store *resolver.Store, t *table) error {
	var args reader.Args
	query, relations := "SELECT "+l.rulesSQL(store, &args), map[string]string{}
	if err := store.Pool().QueryRow(ctx, query, args.Values...).Scan(&t.rules); err != nil {
		return fmt.Errorf("cannot read classifications, a table of resource_type, field_name and min_relation: %w", err)
	}
	maps.Copy(relations, l.Fields)
	if err := json.Unmarshal([]byte(t.rules), &relations); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(relations)) {
		if _, ok := t.columns[name]; ok && relations[name] != "" && !slices.Contains([]string{l.ID, "id", "access_source"}, name) {
			key, _ := json.Marshal(name) // it is a string
			t.fields = append(t.fields, field{name, relations[name], "," + string(key) + ":"})
		}
	}
	return nil
}

// readPlans asks the planner instead of the catalog, which works for views too, and proves that the role may read.
func (l *Listing) readPlans(ctx context.Context, store *resolver.Store, t *table) error {
	batch := reader.FixedPlanBatch()
	batch.Queue("SELECT set_config('enable_sort', 'off', true)")
	explain := func(columns, rest string, scoped bool, read func(plan string) error) {
		var args reader.Args
		scope := "true"
		if scoped {
			scope = l.scope(t, store, &args)
		}
		batch.Queue(fmt.Sprintf("EXPLAIN (FORMAT JSON) SELECT %s FROM %s t WHERE %s%s", columns, t.name, scope, rest), args.Values...).
			QueryRow(func(row pgx.Row) error {
				var plan string
				if err := row.Scan(&plan); err != nil {
					return err
				}
				return read(plan)
			})
	}
	note := func(name string, set func(c *column, plan string)) func(string) error {
		return func(plan string) error {
			c := t.columns[name]
			set(&c, plan)
			t.columns[name] = c
			return nil
		}
	}
	served := t.id.sql
	for _, f := range t.fields {
		served += ", " + t.columns[f.name].sql
	}
	explain(served, "", true, func(plan string) error {
		var plans [1]struct {
			Plan struct {
				Rows float64 `json:"Plan Rows"`
			}
		}
		err := json.Unmarshal([]byte(plan), &plans)
		t.rows = plans[0].Plan.Rows
		return err
	})
	for _, sort := range l.Sort {
		name := parseOrder(sort).column
		explain(t.id.sql, order{}.by(t.columns[name].sql, t.id.sql)+" LIMIT 50", true,
			note(name, func(c *column, plan string) { c.sorted = !strings.Contains(plan, `"Node Type": "Sort"`) }))
	}
	for _, name := range append([]string{l.ID}, l.Filter...) {
		explain("1", fmt.Sprintf(" AND %s = (SELECT NULL::%s)", t.columns[name].sql, t.columns[name].typ), false,
			note(name, func(c *column, plan string) {
				c.indexed = strings.Contains(plan, `"Index Cond"`) && !strings.Contains(plan, `"Seq Scan"`)
			}))
	}
	err := store.Pool().SendBatch(ctx, batch).Close()
	if raised, ok := errors.AsType[*pgconn.PgError](err); ok {
		return fmt.Errorf("cannot read, sort or filter %s as the listing says; check the role's rights and the columns' types: %w", t.name, raised)
	}
	return err
}

// relationOf gives the relation needed to see a column; nothing if it is never served.
func (t *table) relationOf(name string) string {
	if i := slices.IndexFunc(t.fields, func(f field) bool { return f.name == name }); i >= 0 {
		return t.fields[i].relation
	}
	return ""
}

// relations gives the relation of a request, then every other that a field needs.
func (t *table) relations(first string) []string {
	relations := []string{first}
	for _, f := range t.fields {
		if !slices.Contains(relations, f.relation) {
			relations = append(relations, f.relation)
		}
	}
	return relations
}

package sortkey

import (
	"context"
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/ddl"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

//go:embed *.sql
var sqlFiles embed.FS

var templates = ddl.Templates(sqlFiles, nil)

// key is a sort key of one access table. It is the data of the SQL templates.
type key struct {
	catalog.Table
	Key                       catalog.SortKey
	KeyCollation, IDCollation string // COLLATE clauses, or empty
	SearchPath                string // which has the operators of the key's type
	Label                     string // starts each private name; any other definition has another
}

func (k key) render(template string) string { return ddl.Render(templates, template, k) }

// Own gives the name of one of the key's private objects, quoted for SQL.
func (k key) Own(suffix string) string { return private(k.Schema, k.Label, suffix) }

func private(schema, label, suffix string) string {
	return pgx.Identifier{schema, "_" + label + "_" + suffix}.Sanitize()
}

// Registry is the table of installed keys.
func (k key) Registry() string { return pgx.Identifier{k.Schema, "_sort_keys"}.Sanitize() }

// Trigger names the trigger on the application's table.
func (k key) Trigger() string { return "fgaindex_" + k.Label }

// Rows is a subquery for (id, key) of the application's rows. Its id has the column's own type and collation.
func (k key) Rows() string {
	where := ""
	if k.Key.Where != "" {
		where = " WHERE (" + k.Key.Where + "\n)"
	}
	return fmt.Sprintf("(SELECT %s AS id, %s::%s AS key FROM %s%s)",
		ddl.Identifier(k.Key.IDColumn), ddl.Identifier(k.Key.Column), k.Key.KeyType, k.Key.QuotedTable(), where)
}

func (k key) pageFunction() ddl.Object {
	name := fmt.Sprintf("%s(%s, text, integer, boolean, %s, %s, boolean)", k.PageFunction(k.Key), k.SubjectID, k.Key.KeyType, k.ObjectID)
	return ddl.Object{Name: name, IsFunction: true}
}

func (k key) countFunction() string {
	return fmt.Sprintf("%s(%s, text)", k.CountFunction(k.Key), k.SubjectID)
}

// Check fails, with the cause and the fix in one line, if the role of q could not keep the sort key. It changes nothing.
func Check(ctx context.Context, q postgres.Querier, t catalog.Table, setting catalog.SortKey) error {
	_, err := inspect(ctx, q, t, setting)
	return err
}

// inspect finds what a setting names in the database.
func inspect(ctx context.Context, q postgres.Querier, t catalog.Table, setting catalog.SortKey) (key, error) {
	if name := t.Name("by_" + setting.Column); len(name) > catalog.MaxNameBytes {
		return key{}, fmt.Errorf("the name %s is too long for Postgres; sort by a column with a shorter name", name)
	}
	table, err := inspectTable(ctx, q, setting)
	if err != nil {
		return key{}, err
	}
	id, err := inspectColumn(ctx, q, table, setting, setting.IDColumn)
	if err != nil {
		return key{}, err
	}
	switch idType, known := idTypes[id.Type]; {
	case !known:
		return key{}, fmt.Errorf("the id column %s is a %s; name one of type text, uuid or bigint under id", setting.IDColumn, id.Type)
	case idType != t.ObjectID:
		return key{}, fmt.Errorf("the id column %s is a %s, but the index has %s ids; give --id-type %s=%s", setting.IDColumn, id.Type, t.ObjectID, t.ObjectType, idType)
	}
	column, err := inspectColumn(ctx, q, table, setting, setting.Column)
	if err != nil {
		return key{}, err
	}
	setting.KeyType = column.Type
	k := key{Table: t, Key: setting, KeyCollation: column.Collation, IDCollation: id.Collation, SearchPath: column.SearchPath}
	digest := sha256.Sum256(fmt.Appendf(nil, "%q", []string{
		t.Schema, fmt.Sprint(t.ID), setting.String(), setting.IDColumn, setting.Where, column.Type, column.Collation, id.Collation,
	}))
	k.Label = fmt.Sprintf("%x", digest[:6])
	if _, err := q.Exec(ctx, "SELECT FROM "+k.Rows()+" a ORDER BY a.key LIMIT 0"); err != nil {
		return key{}, fmt.Errorf("cannot sort the table's rows; correct the column or the where, in which names need their schema: %w", err)
	}
	return k, nil
}

var idTypes = map[string]catalog.IDType{
	"text": catalog.Text, "character varying": catalog.Text, "uuid": catalog.UUID,
	"bigint": catalog.Bigint, "integer": catalog.Bigint, "smallint": catalog.Bigint,
}

func inspectTable(ctx context.Context, q postgres.Querier, setting catalog.SortKey) (oid uint32, err error) {
	var isTable, usable, granted, seesAll bool
	var role string
	err = q.QueryRow(ctx, ddl.Render(templates, "inspect table", setting), setting.Schema, setting.Table).Scan(&oid, &role, &isTable, &usable, &granted, &seesAll)
	table := setting.QuotedTable()
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return 0, fmt.Errorf("there is no table %s; correct the setting, or run CREATE TABLE %[1]s (...)", table)
	case err != nil:
		return 0, err
	case !isTable:
		return 0, fmt.Errorf("%s is not a table; name the table that holds its rows", table)
	case !usable:
		return 0, fmt.Errorf("run GRANT USAGE ON SCHEMA %s TO %s; GRANT SELECT, TRIGGER ON %s TO %[2]s", ddl.Identifier(setting.Schema), role, table)
	case !granted:
		return 0, fmt.Errorf("run GRANT SELECT, TRIGGER ON %s TO %s", table, role)
	case !seesAll:
		return 0, fmt.Errorf("row-level security hides rows from the indexer; run CREATE POLICY fgaindex ON %s FOR SELECT TO %s USING (true), "+
			"or with a restrictive policy ALTER ROLE %[2]s BYPASSRLS", table, role)
	}
	return oid, nil
}

type column struct{ Type, Collation, SearchPath string }

func inspectColumn(ctx context.Context, q postgres.Querier, table uint32, setting catalog.SortKey, name string) (column, error) {
	rows, _ := q.Query(ctx, ddl.Render(templates, "inspect column", setting), table, name)
	c, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[column])
	if errors.Is(err, pgx.ErrNoRows) {
		return c, fmt.Errorf("there is no column %s; correct the setting, or run ALTER TABLE %s ADD COLUMN %[1]s ...", ddl.Identifier(name), setting.QuotedTable())
	}
	return c, err
}

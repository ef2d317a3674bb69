package sortkey

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/ddl"
	"github.com/fgaindex/fgaindex/internal/storage/layout"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// registered is a row of _sort_keys.
type registered struct {
	Label     string
	TableID   int
	Setting   catalog.SortKey
	Functions []string // the page's, then the count's
}

func (r registered) keeps(t catalog.Table, setting catalog.SortKey) bool {
	setting.KeyType = r.Setting.KeyType
	return r.TableID == t.ID && r.Setting == setting
}

func readRegistry(ctx context.Context, q postgres.Querier, schema postgres.Schema) ([]registered, error) {
	rows, _ := q.Query(ctx, schema.SQL(`SELECT label, table_id, setting, functions FROM {schema}._sort_keys ORDER BY label`))
	return pgx.CollectRows(rows, pgx.RowToStructByPos[registered])
}

// briefLockWait bounds how long the application's writes can queue behind the making or dropping of a trigger.
const briefLockWait = `SET LOCAL lock_timeout = '50ms'`

// tellReaders makes queryapi read the definition again.
const tellReaders = `UPDATE {schema}._definition SET version = version + 1`

// step runs fn in a savepoint, so that its failure leaves the transaction usable.
func step(ctx context.Context, tx pgx.Tx, fn func(pgx.Tx) error) error {
	return pgx.BeginFunc(ctx, tx, func(tx pgx.Tx) error {
		if err := ddl.Run(ctx, tx, briefLockWait); err != nil {
			return err
		}
		return fn(tx)
	})
}

// define makes the key's tables if they are new, and its functions. Pages are exact from then on, by the plain join.
func (k key) define(ctx context.Context, tx pgx.Tx, registry []registered) error {
	if slices.ContainsFunc(registry, func(r registered) bool { return r.Label == k.Label }) {
		return ddl.Run(ctx, tx, k.render("functions"))
	}
	// A new function is open to those who could call the one that it replaces, or else the one that gives ids.
	like := layout.IDsFunction(k.Table)
	for _, r := range registry {
		if r.TableID == k.ID && r.Setting.Column == k.Key.Column || r.Functions[0] == k.pageFunction().Name {
			like.Name = r.Functions[0]
		}
	}
	privileges, err := like.Privileges(ctx, tx)
	if err != nil {
		return err
	}
	if err := ddl.Run(ctx, tx, k.render("create"), k.render("functions")); err != nil {
		return err
	}
	for _, function := range []string{k.pageFunction().Name, k.countFunction()} {
		if err := (ddl.Object{Name: function, IsFunction: true}).Set(ctx, tx, privileges.As("EXECUTE", "EXECUTE")); err != nil {
			return err
		}
	}
	setting, err := json.Marshal(k.Key)
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, postgres.Schema(k.Schema).SQL(`WITH told AS (`+tellReaders+`)
		INSERT INTO {schema}._sort_keys (label, table_id, setting, functions) VALUES ($1, $2, $3::text::jsonb, $4)`),
		k.Label, k.ID, string(setting), []string{k.pageFunction().Name, k.countFunction()})
	return err
}

// setProblem records why a key's functions must refuse or, with the empty string, that they need not.
func setProblem(ctx context.Context, tx pgx.Tx, schema postgres.Schema, label, problem string) error {
	_, err := tx.Exec(ctx, schema.SQL(`WITH changed AS (
			UPDATE {schema}._sort_keys SET problem = $2, signature = NULL WHERE label = $1 AND problem <> $2 RETURNING label)
		`+tellReaders+` WHERE EXISTS (SELECT FROM changed)`), label, problem)
	return err
}

// remove drops a key. Only a table's owner may drop its trigger, but the trigger goes with its function.
// A page function on which the application has built stays, and fails when it is called.
func (r registered) remove(ctx context.Context, tx pgx.Tx, schema postgres.Schema, inUse []string) error {
	var statements []string
	for _, function := range []string{"enqueue", "regrant", "recount", "fold"} {
		statements = append(statements, "DROP FUNCTION IF EXISTS "+private(string(schema), r.Label, function)+" CASCADE")
	}
	for _, table := range tableSuffixes {
		statements = append(statements, "DROP TABLE IF EXISTS "+private(string(schema), r.Label, table))
	}
	for _, function := range r.Functions {
		if !slices.Contains(inUse, function) {
			drop := fmt.Sprintf("BEGIN DROP FUNCTION IF EXISTS %s; EXCEPTION WHEN dependent_objects_still_exist THEN NULL; END", function)
			statements = append(statements, "DO "+ddl.Literal(drop))
		}
	}
	statements = append(statements, schema.SQL(`DELETE FROM {schema}._sort_keys WHERE label = `)+ddl.Literal(r.Label), schema.SQL(tellReaders))
	return ddl.Run(ctx, tx, statements...)
}

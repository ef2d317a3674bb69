package sortkey

import (
	"context"
	"encoding/json"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// registered is a row of _sort_keys.
type registered struct {
	Label     string
	TableID   int
	Setting   catalog.SortKey
	Functions []string // the quoted names of the page's and the count's, which a key of another label may take over
	Problem   string   // why they refuse, or empty
}

// problemRemoved marks a key that is to be dropped as soon as its locks can be had.
const problemRemoved = "it is no longer in the indexer's settings"

func (r registered) keeps(t catalog.Table, setting catalog.SortKey) bool {
	setting.KeyType = r.Setting.KeyType
	return r.TableID == t.ID && r.Setting == setting
}

func readRegistry(ctx context.Context, q postgres.Querier, schema postgres.Schema) ([]registered, error) {
	rows, _ := q.Query(ctx, schema.SQL(`SELECT label, table_id, setting, functions, problem FROM {schema}._sort_keys ORDER BY label`))
	return pgx.CollectRows(rows, pgx.RowToStructByPos[registered])
}

// tellReaders makes queryapi read the definition again.
const tellReaders = `UPDATE {schema}._definition SET version = version + 1`

// register records a key whose copy is new, and so not to be trusted yet.
func (k key) register(ctx context.Context, tx pgx.Tx) error {
	setting, err := json.Marshal(k.Key)
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, postgres.Schema(k.Schema).SQL(`WITH told AS (`+tellReaders+`)
		INSERT INTO {schema}._sort_keys (label, table_id, setting, functions) VALUES ($1, $2, $3::text::jsonb, $4)
		ON CONFLICT (label) DO UPDATE SET signature = NULL`),
		k.Label, k.ID, string(setting), []string{k.PageFunction(k.Key), k.CountFunction(k.Key)})
	return err
}

// setProblem records why a key's functions must refuse or, with the empty string, that they need not.
func setProblem(ctx context.Context, tx pgx.Tx, schema postgres.Schema, label, problem string) error {
	_, err := tx.Exec(ctx, schema.SQL(`WITH changed AS (
			UPDATE {schema}._sort_keys SET problem = $2, signature = NULL WHERE label = $1 AND problem <> $2 RETURNING label)
		`+tellReaders+` WHERE EXISTS (SELECT FROM changed)`), label, problem)
	return err
}

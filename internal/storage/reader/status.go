package reader

import (
	"context"
	"encoding/json"

	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// Status gives the row of a schema's status view as a JSON object.
func Status(ctx context.Context, db postgres.Querier, schema postgres.Schema) (row json.RawMessage, err error) {
	err = db.QueryRow(ctx, schema.SQL("SELECT to_json(s) FROM {schema}.status s")).Scan(&row)
	return row, err
}

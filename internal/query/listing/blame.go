package listing

import (
	"context"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
)

// Classes of SQLSTATE.
const (
	badValue        = "22"
	undefinedObject = "42"
)

func hasClass(err error, class string) bool {
	raised, ok := errors.AsType[*pgconn.PgError](err)
	return ok && strings.HasPrefix(raised.Code, class)
}

// blame names the part of a request that Postgres could not read as its column's type.
func (v *view) blame(ctx context.Context, err error, after *cursor) error {
	if !hasClass(err, badValue) {
		return err
	}
	bad := func(value, typ string) bool {
		_, err := v.attempt.Store.Pool().Exec(ctx, "SELECT $1::"+typ, value)
		return hasClass(err, badValue)
	}
	if after != nil && (bad(after.ID, string(v.table.idType)) || after.Key != nil && bad(*after.Key, v.table.columns[v.order.column].typ)) {
		return errCursor
	}
	for _, name := range v.filtered {
		for _, value := range v.filters[name] {
			if typ := v.table.columns[name].typ; bad(value, typ) {
				return resolver.Invalid("the filter %s needs a value of the type %s, which %q is not", name, typ, value)
			}
		}
	}
	return err
}

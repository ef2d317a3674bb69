package postgres

import (
	"context"
	"slices"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// MirrorMayBeGarbled reports whether the store must be read again before an upgrade. Format 1 was written as if every
// connection spoke UTF-8, so where one did not, text beyond ASCII is garbled. A migration cannot settle this, since
// an indexer of format 1 may go on leading after it.
func (s Schema) MirrorMayBeGarbled(ctx context.Context, q Querier, d Definition) (garbled bool, err error) {
	if !slices.ContainsFunc(d.Tables, catalog.Table.Outdated) {
		return false, nil
	}
	err = q.QueryRow(ctx, s.SQL(`SELECT (getdatabaseencoding() NOT IN ('UTF8', 'SQL_ASCII')
		OR EXISTS (SELECT FROM pg_db_role_setting s, unnest(s.setconfig) setting
			WHERE s.setdatabase IN (0, (SELECT oid FROM pg_database WHERE datname = current_database()))
			AND s.setrole IN (0, (SELECT oid FROM pg_roles WHERE rolname = session_user))
			AND setting ~* '^client_encoding=(?!utf-?8$|unicode$)'))
		AND (EXISTS (SELECT FROM {schema}._tuples t WHERE t::text ~ '[^[:ascii:]]')
			OR EXISTS (SELECT FROM {schema}._definition WHERE model ~ '[^[:ascii:]]'))`)).Scan(&garbled)
	return garbled, err
}

package postgres

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// charsets holds a tuple.Charset for the name of each encoding that has been met.
var charsets sync.Map

// probeCharset tries each character of the Basic Multilingual Plane, and lists those that the encoding takes as
// "code:character". Only the server knows its tables. No encoding of one byte has a character from U+2600 on.
const probeCharset = `DO $$
	DECLARE
		found text[] := '{}';
	BEGIN
		FOR code IN 128..CASE pg_encoding_max_length(pg_char_to_encoding(getdatabaseencoding())) WHEN 1 THEN 9727 ELSE 65535 END LOOP
			BEGIN
				found := found || (code || ':' || unistr(chr(92) || lpad(to_hex(code), 4, '0')));
			EXCEPTION WHEN data_exception OR syntax_error THEN
			END;
		END LOOP;
		PERFORM set_config('fgaindex.charset', array_to_string(found, ','), true);
	END $$`

// CharsetOf gives what the database can store. The first call for an encoding other than UTF8 takes a moment.
func CharsetOf(ctx context.Context, q Querier) (tuple.Charset, error) {
	var encoding string
	if err := q.QueryRow(ctx, `SELECT getdatabaseencoding()::text`).Scan(&encoding); err != nil {
		return nil, err
	}
	return charsetNamed(ctx, q, encoding)
}

func charsetNamed(ctx context.Context, q Querier, encoding string) (tuple.Charset, error) {
	if encoding == "UTF8" || encoding == "SQL_ASCII" { // the latter stores bytes as they come
		return nil, nil
	}
	if known, ok := charsets.Load(encoding); ok {
		return known.(tuple.Charset), nil
	}
	var list string
	var b pgx.Batch // which is one transaction
	b.Queue(`SELECT set_config('statement_timeout', '0', true)`)
	b.Queue(probeCharset)
	b.Queue(`SELECT current_setting('fgaindex.charset')`).QueryRow(func(row pgx.Row) error { return row.Scan(&list) })
	if err := q.SendBatch(ctx, &b).Close(); err != nil {
		return nil, fmt.Errorf("cannot learn which characters the encoding %s has: %w", encoding, err)
	}
	charset := parseCharset(list)
	charsets.Store(encoding, charset)
	return charset, nil
}

// parseCharset leaves out a character that came back as another, which would make two ids one.
func parseCharset(list string) tuple.Charset {
	charset := tuple.Charset{}
	for entry := range strings.SplitSeq(list, ",") {
		digits, character, _ := strings.Cut(entry, ":")
		if code, err := strconv.ParseInt(digits, 10, 32); err == nil && character == string(rune(code)) {
			charset[rune(code)] = true
		}
	}
	return charset
}

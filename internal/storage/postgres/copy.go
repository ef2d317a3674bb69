package postgres

import (
	"bufio"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/jackc/pgx/v5"
)

const copyBufferBytes = 64 << 10

// CopyWriter writes the rows of a COPY.
type CopyWriter struct{ out *bufio.Writer }

var copyEscapes = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)

// Row writes one row. Postgres reads each field as its column's type.
func (w *CopyWriter) Row(fields ...string) error {
	for i, field := range fields { // the writer keeps its first error, and returns it again below
		if i > 0 {
			_ = w.out.WriteByte('\t')
		}
		_, _ = w.out.WriteString(copyEscapes.Replace(field))
	}
	return w.out.WriteByte('\n')
}

// Copy streams rows into a table. One that this transaction created can be frozen, which allows
// index-only scans at once, without a vacuum; pgx's own CopyFrom cannot ask for that.
func Copy(ctx context.Context, tx pgx.Tx, table string, freeze bool, write func(*CopyWriter) error) error {
	sql := "COPY " + table + " FROM STDIN"
	if freeze {
		sql += " (FREEZE)"
	}
	reader, pipe := io.Pipe()
	done := make(chan error, 1)
	go func() {
		_, err := tx.Conn().PgConn().CopyFrom(ctx, reader, sql)
		_ = reader.Close()
		done <- err
	}()
	w := CopyWriter{bufio.NewWriterSize(pipe, copyBufferBytes)}
	err := write(&w)
	if err == nil {
		err = w.out.Flush()
	}
	_ = pipe.CloseWithError(err)
	if copyErr := <-done; err == nil || errors.Is(err, io.ErrClosedPipe) && copyErr != nil {
		return copyErr
	}
	return err
}

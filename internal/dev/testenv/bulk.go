package testenv

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/oklog/ulid/v2"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/structpb"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// BulkLoad copies tuples straight into OpenFGA's database, far faster than Write. They are not
// validated, must not repeat, and never appear in ReadChanges.
func (s *Store) BulkLoad(ctx context.Context, tuples iter.Seq[tuple.Tuple]) error {
	conn, err := pgx.Connect(ctx, s.Server.DatabaseURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	next, stop := iter.Pull(tuples)
	defer stop()
	columns := []string{"store", "object_type", "object_id", "relation", "_user", "user_type",
		"ulid", "inserted_at", "condition_name", "condition_context"}
	_, err = conn.CopyFrom(ctx, pgx.Identifier{"tuple"}, columns, pgx.CopyFromFunc(func() ([]any, error) {
		t, ok := next()
		if !ok {
			return nil, nil
		}
		objectType, objectID, _ := tuple.Split(t.Object)
		userType := "user"
		if _, id, relation := tuple.Split(t.User); id == tuple.Wildcard || relation != "" {
			userType = "userset"
		}
		parameters, err := storedContext(t.Context)
		return []any{s.ID, objectType, objectID, t.Relation, t.User, userType,
			ulid.Make().String(), time.Now(), t.Condition, parameters}, err
	}))
	if err != nil {
		return fmt.Errorf("copy tuples into OpenFGA's database: %w", err)
	}
	_, err = conn.Exec(ctx, "vacuum analyze tuple")
	return err
}

// storedContext encodes a condition's parameters as OpenFGA stores them.
func storedContext(object string) ([]byte, error) {
	if object == "" {
		return nil, nil
	}
	var parameters structpb.Struct
	if err := parameters.UnmarshalJSON([]byte(object)); err != nil {
		return nil, err
	}
	return proto.Marshal(&parameters)
}

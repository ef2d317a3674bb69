package layout

import (
	"context"
	"embed"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/ddl"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

//go:embed *.sql
var sqlFiles embed.FS

var templates = ddl.Templates(sqlFiles, nil)

func render(name string, t catalog.Table) string {
	return ddl.Render(templates, name, struct {
		catalog.Table
		ShownPrefix, HiddenPrefix string
	}{t, audiencePrefix("shown", t), audiencePrefix("hidden", t)})
}

// audiencePrefix starts the public name of an audience, since ids of format 1 repeat between tables.
// The whole name is one word to any tokenizer.
func audiencePrefix(role string, t catalog.Table) string { return fmt.Sprintf("%c%dx", role[0], t.ID) }

// functionsOf lists a table's public functions. The first is the one that gives ids.
func functionsOf(t catalog.Table) []ddl.Object {
	function := func(suffix, moreArguments string) ddl.Object {
		return ddl.Object{Name: fmt.Sprintf("%s(%s, text%s)", t.Public(suffix), t.SubjectID, moreArguments), IsFunction: true}
	}
	object := ", " + string(t.ObjectID)
	return []ddl.Object{function("ids", ""), function("count", ", bigint"), function("allowed", object), function("keep", object+"[]"), function("audiences", "")}
}

// IDsFunction is the public function whose privileges every later one starts with.
func IDsFunction(t catalog.Table) ddl.Object { return functionsOf(t)[0] }

// format1Hidden held the hidden rows in format 1. An upgrade only empties it, since a drop would wait
// behind pg_dump and fail the functions that are running. It goes when the audiences are replaced.
func format1Hidden(t catalog.Table) string {
	return pgx.Identifier{t.Schema, "_" + t.Name("hidden")}.Sanitize()
}

func audienceTables(t catalog.Table) []string {
	return []string{t.Members(), t.Grants(), t.HiddenMembers(), t.HiddenGrants()}
}

// relationsOf lists the views and real tables that a table may have, in the order in which readers lock them.
func relationsOf(t catalog.Table) []string {
	return append([]string{t.Access(), format1Hidden(t), t.Public("grants")}, audienceTables(t)...)
}

// relation is a real table or a view.
type relation struct {
	Name   string
	IsView bool
}

// existing gives those of the named relations that are in the database.
func existing(ctx context.Context, q postgres.Querier, names ...string) ([]relation, error) {
	rows, _ := q.Query(ctx, `SELECT name, (SELECT relkind = 'v' FROM pg_class WHERE oid = to_regclass(name))
		FROM unnest($1::text[]) name WHERE to_regclass(name) IS NOT NULL`, names)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[relation])
}

// Intact reports whether nobody has dropped a part of the table.
func Intact(ctx context.Context, q postgres.Querier, t catalog.Table) (bool, error) {
	needed := []string{t.Access()}
	if t.HasAudiences() {
		needed = append(needed, audienceTables(t)...)
	}
	found, err := existing(ctx, q, needed...)
	return len(found) == len(needed), err
}

package reader

import (
	"fmt"

	"github.com/fgaindex/fgaindex/internal/storage/postgres"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// TupleRange picks some of the mirrored tuples of one relation of one object.
type TupleRange struct {
	Object, Relation string
	Low, High        string // the first and the last subject, by bytes; empty for all
	Conditional      bool   // only those with a condition
}

// TupleRows receives the one column of Tuples.
type TupleRows [][]string

// Tuples is a statement that gives at most limit of the tuples in some ranges. One that is in two ranges comes twice.
func Tuples(schema postgres.Schema, charset tuple.Charset, args *Args, ranges []TupleRange, limit int) string {
	var (
		objects, relations, lows, highs []string
		conditional                     []bool
	)
	for _, r := range ranges {
		low := charset.Escape(tuple.Tuple{Key: tuple.Key{Object: r.Object, Relation: r.Relation, User: r.Low}})
		high := charset.Escape(tuple.Tuple{Key: tuple.Key{User: r.High}})
		objects = append(objects, low.Object)
		relations = append(relations, low.Relation)
		lows = append(lows, low.User)
		highs = append(highs, high.User)
		conditional = append(conditional, r.Conditional)
	}
	const columns = `SELECT t.object, t.relation, t.subject, t.condition, t.context FROM {schema}._tuples t
		WHERE t.object = w.object AND t.relation = w.relation`
	return schema.SQL(fmt.Sprintf(`SELECT ARRAY(
		SELECT ARRAY[t.object, t.relation, t.subject, t.condition, t.context]
		FROM unnest(%[2]s, %[3]s, %[4]s, %[5]s, %[6]s) w (object, relation, low, high, conditional), LATERAL (
			%[1]s AND w.high <> '' AND t.subject BETWEEN w.low AND w.high
			UNION ALL
			%[1]s AND w.high = '' AND (NOT w.conditional OR t.condition <> '') OFFSET 0) t
		LIMIT %[7]s)`, columns,
		args.Add(objects, "text[]"), args.Add(relations, "text[]"), args.Add(lows, "text[]"), args.Add(highs, "text[]"),
		args.Add(conditional, "boolean[]"), args.Add(limit, "bigint")))
}

// Tuples gives the tuples that were read, as OpenFGA spells them.
func (rows TupleRows) Tuples() []tuple.Tuple {
	tuples := make([]tuple.Tuple, len(rows))
	for i, r := range rows {
		key := tuple.Key{Object: r[0], Relation: r[1], User: r[2]}.Unescaped()
		tuples[i] = tuple.Tuple{Key: key, Condition: tuple.Unescape(r[3]), Context: r[4]}
	}
	return tuples
}

package listing

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/fgaindex/fgaindex/internal/query/explain"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/storage/reader"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// view is a table as one request sees it.
type view struct {
	*Listing
	table   *table
	attempt *resolver.Attempt
	grants  []reader.Grant // the request's relation, then the others that fields need

	order    order
	search   string
	filters  map[string][]string
	filtered []string // the keys of filters, sorted
	only     string   // the id of the one item wanted, if any
}

func (v *view) main() reader.Grant { return v.grants[0] }

func (v *view) grantIndex(relation string) int {
	return slices.IndexFunc(v.grants, func(g reader.Grant) bool { return g.Relation == relation })
}

func (v *view) grant(relation string) reader.Grant { return v.grants[v.grantIndex(relation)] }

// visibleWithItem reports whether whoever sees an item sees the column.
func (v *view) visibleWithItem(name string) bool {
	return name == v.ID || v.table.relationOf(name) == v.main().Relation
}

// open fetches the grants. One that only masks is settled a page at a time; one that steers the SQL, beforehand.
func (v *view) open(ctx context.Context) (err error) {
	for _, relation := range v.attempt.Relations {
		v.grants = append(v.grants, v.attempt.PointGrant(relation))
	}
	if v.only != "" {
		return nil
	}
	for i, relation := range v.attempt.Relations {
		steers := i > 0 && v.steeredBy(relation)
		if i == 0 || steers {
			v.grants[i], err = v.attempt.Grant(ctx, relation)
		}
		// Checking only the candidates that match would tell an end user, through `complete`, what those hold.
		if err == nil && (steers || i == 0 && v.attempt.EndUser) {
			v.grants[i], err = v.attempt.Settle(ctx, v.grants[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// steeredBy reports whether a column that needs the relation decides which rows come, or in what order.
func (v *view) steeredBy(relation string) bool {
	steering := append([]string{v.order.column}, v.filtered...)
	if v.search != "" {
		steering = append(steering, v.Search...)
	}
	return slices.ContainsFunc(steering, func(name string) bool { return v.table.relationOf(name) == relation })
}

// row is a row of the table, before masking.
type row struct {
	id, idJSON string
	key        *string
	verdicts   []string // one for each grant
	values     []string // JSON, one for each field
}

type scanned struct {
	rows    []row
	visible int  // how many of the user's ids were read
	short   bool // a walk gave up
}

var errReclassified = errors.New("the classifications keep changing")

func (v *view) run(ctx context.Context, p plan, after *cursor, n int) (found scanned, err error) {
	var (
		s     = statement{view: v}
		cells pgtype.FlatArray[string]
		rules string
	)
	if err := v.attempt.Read(ctx, s.page(p, after, n), &s.args, &cells, &found.visible, &found.short, &rules); err != nil {
		return found, err
	}
	if rules != v.table.rules {
		return found, errReclassified
	}
	values := 3 + len(v.grants)
	found.rows = make([]row, 0, n)
	for c := range slices.Chunk(cells, values+len(v.table.fields)) {
		r := row{id: c[0], idJSON: c[2], verdicts: c[3:values], values: c[values:]}
		if key, ok := strings.CutPrefix(c[1], "="); ok {
			r.key = &key
		}
		found.rows = append(found.rows, r)
	}
	return found, nil
}

// maxScan bounds how far a scan grows while candidates are turned down.
const maxScan = 400

// collect gives the next n rows that the user sees, or all that are left.
func (v *view) collect(ctx context.Context, after *cursor, n int) ([]row, error) {
	var rows []row
	for size, denied := n, 0; ; size = max(n, min(2*size, maxScan)) {
		found, err := v.scan(ctx, after, size)
		if err == nil {
			err = v.settle(ctx, found, 0, 1)
		}
		if err != nil {
			return nil, err
		}
		for _, r := range found {
			if r.verdicts[0] == certain {
				rows = append(rows, r)
			} else {
				denied++
			}
		}
		if len(rows) >= n || len(found) < size {
			return rows[:min(n, len(rows))], nil
		}
		last := found[len(found)-1]
		if after = (&cursor{Key: last.key, ID: last.id}); denied > resolver.MaxCandidates {
			if v.grants[0], err = v.attempt.DropCandidates(v.main()); err != nil {
				return nil, err
			}
		}
	}
}

// settle turns the rows' verdicts on a range of grants into certainties or denials.
func (v *view) settle(ctx context.Context, rows []row, from, to int) error {
	var (
		keys     []tuple.Key
		verdicts []*string
	)
	for _, r := range rows {
		for i := from; i < to; i++ {
			if r.verdicts[i] == candidate || r.verdicts[i] == certain && v.attempt.Confirm && v.attempt.Reason == "" {
				keys, verdicts = append(keys, v.attempt.Key(v.grants[i].Relation, r.id)), append(verdicts, &r.verdicts[i])
			}
		}
	}
	err := v.attempt.Check(ctx, keys)
	for i, verdict := range verdicts {
		if *verdict = ""; v.attempt.Allowed(keys[i]) {
			*verdict = certain
		}
	}
	return err
}

// items masks rows that the user sees. A masked field is left out, which tells it from NULL.
func (v *view) items(ctx context.Context, rows []row, withSources bool) (items []json.RawMessage, err error) {
	if err := v.settle(ctx, rows, 1, len(v.grants)); err != nil {
		return nil, err
	}
	sources := make([]explain.Source, len(rows))
	if withSources && len(rows) > 0 {
		ids := make([]string, len(rows))
		for i, r := range rows {
			ids[i] = r.id
		}
		if sources, err = explain.Sources(ctx, v.attempt, v.main().Relation, ids); err != nil {
			return nil, err
		}
	}
	items = make([]json.RawMessage, len(rows))
	for i, r := range rows {
		item := append(append(make([]byte, 0, 256), `{"id":`...), r.idJSON...)
		for j, f := range v.table.fields {
			if r.verdicts[v.grantIndex(f.relation)] == certain {
				item = append(append(item, f.key...), r.values[j]...)
			}
		}
		if sources[i] != "" {
			item = append(item, `,"access_source":"`+sources[i]+`"`...)
		}
		items[i] = append(item, '}')
	}
	return items, nil
}

// total counts the matching items, which needs every candidate settled.
func (v view) total(ctx context.Context) (total int64, err error) {
	v.grants = slices.Clone(v.grants)
	if v.grants[0], err = v.attempt.Settle(ctx, v.main()); err != nil {
		return 0, err
	}
	s, rules := statement{view: &v}, ""
	if err = v.attempt.Read(ctx, s.total(), &s.args, &total, &rules); err == nil && rules != v.table.rules {
		err = errReclassified
	}
	return total, err
}

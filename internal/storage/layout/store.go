package layout

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// entry is one part of a cell.
type entry struct {
	object   uint32
	relation uint32 // the cell's relation × parts + the part
}

func (c Cell) entry(part int) entry { return entry{c.Object, c.Relation*parts + uint32(part)} }
func (s entry) cell() Cell          { return Cell{s.relation / parts, s.object} }
func (s entry) part() int           { return int(s.relation % parts) }

// change is an Edit to one entry.
type change struct {
	entry
	want, lost, gained *set.Set
}

// queueFunc queues the statements of a plan, and gives the entries that now grant to other audiences.
type queueFunc func(*pgx.Batch) (regranted []entry)

// store keeps a set of subjects for each entry, as audiences or as flat rows.
type store interface {
	// holds reports whether a part of Rows is kept here.
	holds(part int) bool
	// create and index give the statements to run before and after fill.
	create() []string
	index() []string
	// tables lists the store's real tables.
	tables() []string
	// fill writes to an empty store.
	fill(ctx context.Context, tx pgx.Tx, entries iter.Seq2[entry, *set.Set], freeze bool) (rows int64, err error)
	// restore reads whatever the store keeps in memory. It comes before scan and plan.
	restore(ctx context.Context, q postgres.Querier) error
	// scan visits what is stored for some objects, or all for nil, and counts the rows that fit no entry.
	scan(ctx context.Context, q postgres.Querier, objects []string, visit func(entry, *set.Set)) (strays int, err error)
	// sweep deletes the strays, and may delete more.
	sweep(ctx context.Context, tx pgx.Tx) error
	// plan gives the rows that changes would write, and a function that queues them. Nothing changes until it is called.
	plan(changes []change, sets *set.Algebra) (rows int, queue queueFunc)
}

// storeNames is what a store needs to write its SQL.
type storeNames struct {
	*Table
	parts           []int
	role            string // "shown" or "hidden", in the names of its indexes
	members, grants string
	flat            string // a private name from Create until Publish
	subjectID       catalog.IDType
	byLabel         map[string]uint32 // the entry.relation for each value of the relation column
}

func (n *storeNames) holds(part int) bool { return slices.Contains(n.parts, part) }

func (t *Table) makeStores() {
	for _, relation := range t.Relations {
		for _, suffix := range suffixes {
			t.labels = append(t.labels, relation+suffix)
		}
	}
	complete := func(n storeNames) *storeNames {
		n.Table, n.byLabel = t, map[string]uint32{}
		for i, label := range t.labels {
			if n.holds(i % parts) {
				n.byLabel[label] = uint32(i)
			}
		}
		return &n
	}
	t.shown = newAudiences(complete(storeNames{
		parts: []int{shown}, role: "shown", members: t.Members(), grants: t.Grants(), subjectID: t.SubjectID,
	}))
	t.hidden = newAudiences(complete(storeNames{
		parts: []int{open, except, maybe}, role: "hidden", members: t.HiddenMembers(), grants: t.HiddenGrants(), subjectID: catalog.Text,
	}))
	if t.HasAudiences() {
		t.stores = []store{t.shown, t.hidden}
	}
	if t.Layout == catalog.Flat {
		t.flat = &flat{complete(storeNames{parts: []int{flatCopy}, role: "shown", flat: t.Access(), subjectID: t.SubjectID})}
		t.stores = append(t.stores, t.flat)
	}
}

// bytewise makes an index compare text as bytes, while its column keeps the collation that joins need.
// That is faster than a language's order, and no upgrade of the locale can make it miss a row to delete.
// A primary key cannot do that, so a unique index stands in for one, and the whole row is the replica identity.
func bytewise(typ catalog.IDType) string {
	if typ == catalog.Text {
		return " text_pattern_ops"
	}
	return ""
}

// sql fills in a store's names.
func (n *storeNames) sql(sql string) string {
	return strings.NewReplacer(
		"{flat}", n.flat, "{members}", n.members, "{grants}", n.grants,
		"{subject}", n.SubjectColumn(), "{object}", n.ObjectColumn(), "{subject type}", string(n.subjectID), "{object type}", string(n.ObjectID),
		"{subject key}", n.SubjectColumn()+bytewise(n.subjectID), "{object key}", n.ObjectColumn()+bytewise(n.ObjectID), "{relation key}", "relation"+bytewise(catalog.Text),
		"{index}", fmt.Sprintf("_%d_%s", n.ID, n.role),
	).Replace(sql)
}

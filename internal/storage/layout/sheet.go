package layout

import (
	"context"
	"fmt"
	"iter"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// slot is one part of a cell.
type slot struct {
	object   uint32
	relation uint32 // the cell's relation × parts + the part
}

func (c Cell) slot(part int) slot { return slot{c.Object, c.Relation*parts + uint32(part)} }
func (s slot) cell() Cell         { return Cell{s.relation / parts, s.object} }
func (s slot) part() int          { return int(s.relation % parts) }
func sheetOf(part int) int        { return min(part, 1) }

// change is an Edit to one slot.
type change struct {
	slot
	want, lost, gained *set.Set
}

// sheet stores a set of subjects for each slot.
type sheet interface {
	// create and index give the statements to run before and after fill.
	create() []string
	index() []string
	// storage lists the sheet's real tables.
	storage() []string
	// fill writes to an empty sheet.
	fill(ctx context.Context, tx pgx.Tx, slots iter.Seq2[slot, *set.Set], freeze bool) (rows int64, err error)
	// size counts the rows that fill would write.
	size(slots iter.Seq2[slot, *set.Set]) int64
	// restore reads whatever the sheet keeps in memory. It comes before scan and plan.
	restore(ctx context.Context, q postgres.Querier) error
	// scan visits what is stored for some objects, or all for nil, and counts the rows that fit no slot.
	scan(ctx context.Context, q postgres.Querier, objects []string, visit func(slot, *set.Set)) (strays int, err error)
	// sweep deletes the strays, and may delete more.
	sweep(ctx context.Context, tx pgx.Tx) error
	// plan gives the rows that changes would write, and a function that queues them. Nothing changes until it is called.
	plan(changes []change, sets *set.Algebra) (rows int, queue func(*pgx.Batch))
}

// frame is what a sheet knows of its table.
type frame struct {
	*Table
	role            string // "shown" or "hidden"
	name            string // what readers select from; until Publish, the sheet goes by draft
	members, grants string
	subjectID       catalog.IDType
	labels          []string          // the relation column, by slot.relation
	byLabel         map[string]uint32 // only this sheet's own
}

func (f *frame) draft() string { return f.Private(f.role) }

func (t *Table) newFrames() [2]*frame {
	frames := [2]*frame{
		{Table: t, role: "shown", name: t.Access(), members: t.Members(), grants: t.Grants(), subjectID: t.SubjectID, byLabel: map[string]uint32{}},
		{Table: t, role: "hidden", name: t.Hidden(), members: t.HiddenMembers(), grants: t.HiddenGrants(), subjectID: catalog.Text, byLabel: map[string]uint32{}},
	}
	var labels []string
	for _, relation := range t.Relations {
		for part, suffix := range suffixes {
			frames[sheetOf(part)].byLabel[relation+suffix] = uint32(len(labels))
			labels = append(labels, relation+suffix)
		}
	}
	frames[0].labels, frames[1].labels = labels, labels
	return frames
}

func (t *Table) newSheets(layout catalog.Layout) (sheets [2]sheet) {
	for i, f := range t.frames {
		if sheets[i] = (&flat{f}); layout == catalog.Compact {
			sheets[i] = newCompact(f)
		}
	}
	return sheets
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

// sql fills in a sheet's names.
func (f *frame) sql(sql string) string {
	return strings.NewReplacer(
		"{sheet}", f.name, "{draft}", f.draft(), "{members}", f.members, "{grants}", f.grants,
		"{subject}", f.SubjectColumn(), "{object}", f.ObjectColumn(), "{subject type}", string(f.subjectID), "{object type}", string(f.ObjectID),
		"{subject key}", f.SubjectColumn()+bytewise(f.subjectID), "{object key}", f.ObjectColumn()+bytewise(f.ObjectID), "{relation key}", "relation"+bytewise(catalog.Text),
		"{index}", fmt.Sprintf("_%d_%s", f.ID, f.role),
	).Replace(sql)
}

package layout

import (
	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/set"
)

// Size is how large a table would be.
type Size struct{ Rows, Bytes int64 }

// Size counts the rows that a freshly built engine needs in a layout, and estimates their bytes with indexes.
func (t *Table) Size(layout catalog.Layout) Size {
	size, known := t.sizes[layout]
	if known {
		return size
	}
	for i, s := range t.newSheets(layout) {
		size.Rows += s.size(t.wanted(i))
	}
	// Fitted to the benchmark's tables on Postgres 15: each id is stored in the row and in about one index entry.
	perRow := 64 + 2*(width(t.subjects, t.SubjectID)+width(t.objects, t.ObjectID)+int64(len(t.Relations[0])+1))
	if layout == catalog.Compact {
		perRow = 90 + 3*max(width(t.subjects, t.SubjectID), width(t.objects, t.ObjectID))
	}
	size.Bytes = size.Rows * perRow
	t.sizes[layout] = size
	return size
}

// width is the mean size of an id in a row.
func width(names *set.Names, idType catalog.IDType) int64 {
	switch idType {
	case catalog.UUID:
		return 16
	case catalog.Bigint:
		return 8
	default:
		total := 0
		for id := range uint32(names.Len()) {
			total += len(names.Name(id))
		}
		return int64(1 + total/max(1, names.Len()))
	}
}

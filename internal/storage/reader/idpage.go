package reader

import (
	"fmt"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// IDPage is a statement that gives an array of the Grant's ids: with a limit, the first by bytes of those past after; without, all.
func (g Grant) IDPage(args *Args, after string, limit int) string {
	ids := g.IDs(args, catalog.Text)
	if limit > 0 {
		ids = fmt.Sprintf(`SELECT p.id COLLATE "C" FROM (%s) p WHERE p.id COLLATE "C" > %s ORDER BY 1 LIMIT %s`, ids, args.Add(after, "text"), args.Add(limit, "bigint"))
	}
	return "SELECT ARRAY(" + ids + ")"
}

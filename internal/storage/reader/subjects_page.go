package reader

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// page is a query for the first shown subjects past After. It reads no more than a page from each of the object's
// few audiences, in the order of their index, so its cost does not follow how many subjects the object has.
func (q SubjectsQuery) page(args *Args) string {
	t := q.Table
	subject, after, limit := "m."+t.SubjectColumn(), args.Text(q.After, catalog.Text), args.Add(q.Limit, "bigint")
	members := fmt.Sprintf(`SELECT %[1]s::text COLLATE "C" AS id FROM %[2]s m WHERE m.audience = g.audience`, subject, t.Members())
	pastAfter := fmt.Sprintf(`%s AND %s::text COLLATE "C" > %s`, members, subject, after)

	var heads string
	switch t.SubjectID {
	case catalog.UUID: // it sorts as its text does
		low := "00000000-0000-0000-0000-000000000000"
		if catalog.UUID.Holds(q.After) {
			low = q.After
		}
		heads = fmt.Sprintf("%s AND %s >= %s ORDER BY %[2]s LIMIT %[4]s", pastAfter, subject, args.Add(low, "uuid"), limit)
	case catalog.Bigint: // negative ids are rare, and are all read
		lows, highs := digitRanges(q.After)
		heads = fmt.Sprintf(`SELECT m.id FROM unnest(%[3]s, %[4]s) r (low, high),
			LATERAL (%[1]s AND %[2]s BETWEEN r.low AND r.high ORDER BY %[2]s LIMIT %[5]s) m UNION ALL %[1]s AND %[2]s < 0`,
			pastAfter, subject, args.Add(lows, "bigint[]"), args.Add(highs, "bigint[]"), limit)
	default: // these operators are the index's, and compare bytes
		heads = fmt.Sprintf("%s AND %s ~>~ %s ORDER BY %[2]s USING ~<~ LIMIT %[4]s", members, subject, after, limit)
	}
	return fmt.Sprintf("SELECT DISTINCT m.id FROM %s g, LATERAL (%s) m WHERE g.%s = %s AND g.relation = %s ORDER BY 1 LIMIT %s",
		t.Grants(), heads, t.ObjectColumn(), args.Text(q.Object, t.ObjectID), args.Text(q.Relation, catalog.Text), limit)
}

// digitRanges gives, for each count of digits, a range that holds every such number whose text sorts past after.
// Only numbers of the same length sort as their text does. After "42" the ranges are 4 to 9, 42 to 99, 420 to 999 and so on.
func digitRanges(after string) (lows, highs []int64) {
	const maxDigits = 19
	if !catalog.Bigint.Holds(after) || strings.HasPrefix(after, "-") {
		after = "0"
	}
	padded := after + strings.Repeat("0", maxDigits)
	var least int64 // the first number with so many digits
	for digits := 1; digits <= maxDigits; digits++ {
		// Past the last bigint, ParseInt gives that.
		low, _ := strconv.ParseInt(padded[:digits], 10, 64)
		high, _ := strconv.ParseInt(strings.Repeat("9", digits), 10, 64)
		lows, highs = append(lows, max(low, least)), append(highs, high)
		least = min(high, math.MaxInt64-1) + 1
	}
	return lows, highs
}

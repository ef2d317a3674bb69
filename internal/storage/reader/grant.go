package reader

import (
	"fmt"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// Grant is the objects on which a subject has one relation: some for certain, and candidates that OpenFGA must settle.
type Grant struct {
	Subject  Subject
	Relation string

	Trusted     bool     // the index's plain rows are certain
	Unconfirmed bool     // they are candidates
	Conditional bool     // the index's conditional rows are candidates
	Everything  bool     // every object is a candidate
	Known       []string // ids that OpenFGA allowed
}

func (g Grant) rows() rows { return g.Subject.rows(g.Relation) }

// Settled reports whether the Grant has no candidates.
func (g Grant) Settled() bool { return !g.Unconfirmed && !g.Conditional && !g.Everything }

// Indexed reports whether the Grant draws on the index, rather than on a list from OpenFGA alone.
func (g Grant) Indexed() bool { return g.Trusted || g.Unconfirmed }

// IDs is a query for the certain objects and the candidates. Its one column, id, may repeat a value or be NULL.
func (g Grant) IDs(args *Args, as catalog.IDType) string {
	var parts []string
	add := func(query string, typ catalog.IDType) {
		parts = append(parts, fmt.Sprintf("SELECT %s AS id FROM (%s) i", ID{ID{"i.id", typ}.as(as), as}.Neutral(), query))
	}
	if g.Indexed() {
		typ := g.Subject.Table.ObjectID
		add(g.rows().objects(args), typ)
		add(fmt.Sprintf("SELECT o.id FROM (%s) o WHERE NOT %s", g.rows().open().objects(args), g.rows().except().hold(args, ID{"o.id", typ})), typ)
	}
	if g.Conditional {
		add(g.rows().maybe().objects(args), g.Subject.Table.ObjectID)
	}
	if len(g.Known) > 0 || parts == nil {
		add(g.knownSQL(args), catalog.Text)
	}
	return strings.Join(parts, " UNION ALL ")
}

func (g Grant) knownSQL(args *Args) string {
	return "SELECT unnest(" + args.Add(g.Known, "text[]") + ") AS id"
}

// Certain is the condition that the user has the relation on an object, with nothing left to check.
func (g Grant) Certain(args *Args, id ID) string {
	var parts []string
	if g.Trusted {
		parts = append(parts, g.plain(args, id))
	}
	if len(g.Known) > 0 { // IS TRUE keeps the list a hash table
		parts = append(parts, fmt.Sprintf("(%s IN (%s)) IS TRUE", id.as(catalog.Text), g.knownSQL(args)))
	}
	return anyOf(parts)
}

// Candidate is the condition that the user may have the relation on an object.
func (g Grant) Candidate(args *Args, id ID) string {
	if g.Everything {
		return "true"
	}
	var parts []string
	if g.Unconfirmed {
		parts = append(parts, g.plain(args, id))
	}
	if g.Conditional {
		parts = append(parts, g.rows().maybe().hold(args, id))
	}
	return anyOf(parts)
}

func (g Grant) plain(args *Args, id ID) string {
	return fmt.Sprintf("%s OR %s AND NOT %s", g.rows().hold(args, id), g.rows().open().rarelyHold(args, id), g.rows().except().hold(args, id))
}

func anyOf(conditions []string) string {
	if len(conditions) == 0 {
		return "false"
	}
	return "(" + strings.Join(conditions, " OR ") + ")"
}

// Candidates is a statement that gives an array of at most so many candidates that are not certain.
// With sample they are drawn at random.
func (g Grant) Candidates(args *Args, limit int, sample bool) string {
	doubtful := Grant{Subject: g.Subject, Relation: g.Relation, Unconfirmed: g.Unconfirmed, Conditional: g.Conditional}
	order := ""
	if sample {
		order = " ORDER BY random()"
	}
	return fmt.Sprintf("SELECT ARRAY(SELECT c.id FROM (SELECT DISTINCT c.id FROM (%s) c) c WHERE NOT %s%s LIMIT %d)",
		doubtful.IDs(args, catalog.Text), g.Certain(args, ID{"c.id", catalog.Text}), order, limit)
}

package reader

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

// Verdict is what a Grant says of one object.
type Verdict uint8

// The verdicts.
const (
	Denied Verdict = iota
	Candidate
	Certain
)

// Held is an expression for the relations in which the grants' subject has a row for an object, with
// spaces between them. It costs one index lookup, however many grants there are. Judge reads it.
func Held(args *Args, grants []Grant, id ID) string {
	var (
		subject   Subject
		relations []string
	)
	for _, g := range grants {
		if g.Indexed() || g.Conditional {
			subject = g.Subject
			relations = append(relations, args.Text(g.Relation, catalog.Text))
		}
	}
	if relations == nil {
		return "''"
	}
	shown := subject.rows("")
	hidden := shown.maybe()
	return fmt.Sprintf("array_to_string(%s || CASE WHEN %s THEN %s END, ' ')",
		shown.relations(args, id, "a.relation IN ("+strings.Join(relations, ", ")+")"), hidden.exist(args), hidden.relations(args, id, "true"))
}

// Judge gives a function that finds the Grant's verdict on an object from what Held gave for it.
func (g Grant) Judge() func(id, held string) Verdict {
	known := make(map[string]bool, len(g.Known))
	for _, id := range g.Known {
		known[id] = true
	}
	open, except, maybe := g.Relation+catalog.Open, g.Relation+catalog.Except, g.Relation+catalog.Maybe
	return func(id, held string) Verdict {
		relations := strings.Split(held, " ")
		plain := slices.Contains(relations, g.Relation) || slices.Contains(relations, open) && !slices.Contains(relations, except)
		switch {
		case g.Trusted && plain, known[id]:
			return Certain
		case g.Everything, g.Unconfirmed && plain, g.Conditional && slices.Contains(relations, maybe):
			return Candidate
		}
		return Denied
	}
}

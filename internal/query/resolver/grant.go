package resolver

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// MaxCandidates bounds the candidates that one answer checks in vain, or without a page to fill.
const MaxCandidates = 1000

// Grant is the objects on which the user has one relation: some for certain, and candidates that Allowed must settle.
type Grant struct {
	Relation string

	rows        rows
	trusted     bool     // the index's plain rows are certain
	unconfirmed bool     // they are candidates
	maybe       bool     // the index's conditional rows are candidates
	everything  bool     // every object is a candidate
	known       []string // ids that OpenFGA allowed
}

// PointGrant gives a Grant that is good for asking about single objects, but not for IDs.
func (a *Attempt) PointGrant(relation string) Grant {
	if a.Reason != "" {
		return Grant{Relation: relation, everything: true}
	}
	return Grant{Relation: relation, rows: a.rows(relation), trusted: true, maybe: a.conditional}
}

// Grant gives the objects of a relation. Where OpenFGA's list is cut short, the index supplies candidates.
func (a *Attempt) Grant(ctx context.Context, relation string) (Grant, error) {
	if a.Reason == "" {
		return a.PointGrant(relation), nil
	}
	ids, cut, err := a.stream(ctx, relation)
	g := Grant{Relation: relation, known: ids}
	if err == nil && a.table != nil && a.table.Serves(relation) {
		g.rows = a.rows(relation)
		if !cut {
			cut, err = a.listWasCut(ctx, g)
		}
		g.unconfirmed, g.maybe = cut, cut
	}
	a.Complete = a.Complete && !cut
	return g, err
}

// listWasCut catches a list that was cut sooner than --list-deadline says: OpenFGA allows an object that it did not list.
func (a *Attempt) listWasCut(ctx context.Context, g Grant) (bool, error) {
	g.unconfirmed = true
	unlisted, err := a.candidates(ctx, g, "ORDER BY random() LIMIT 50")
	if err != nil {
		return false, err
	}
	before := a.Outcome // a failure here takes nothing from OpenFGA's list
	allowed, err := a.confirmed(ctx, g.Relation, unlisted)
	a.Outcome = before
	return len(allowed) > 0, err
}

// Settle gives a Grant without candidates.
func (a *Attempt) Settle(ctx context.Context, g Grant) (Grant, error) {
	if g.Settled() {
		return g, nil
	}
	candidates, err := a.candidates(ctx, g, fmt.Sprint("LIMIT ", MaxCandidates+1))
	if err == nil && len(candidates) > MaxCandidates {
		g, err = a.DropCandidates(g)
	}
	if err != nil {
		return g, err
	}
	allowed, err := a.confirmed(ctx, g.Relation, candidates)
	g.unconfirmed, g.maybe, g.known = false, false, slices.Concat(g.known, allowed)
	return g, err
}

// DropCandidates is for a Grant with too many candidates. OpenFGA's list is then cheaper; if that was cut, they are left out.
func (a *Attempt) DropCandidates(g Grant) (Grant, error) {
	if a.Reason == "" {
		return g, fallBack(Candidates)
	}
	g.unconfirmed, g.maybe, a.Complete = false, false, false
	return g, nil
}

func (a *Attempt) candidates(ctx context.Context, g Grant, limit string) ([]string, error) {
	var (
		args Args
		ids  []string
	)
	doubtful := Grant{rows: g.rows, unconfirmed: g.unconfirmed, maybe: g.maybe}
	err := a.Read(ctx, fmt.Sprintf("SELECT ARRAY(SELECT c.id FROM (SELECT DISTINCT c.id FROM (%s) c) c WHERE NOT %s %s)",
		doubtful.IDs(&args, catalog.Text), g.Certain(&args, ID{"c.id", catalog.Text}), limit), &args, &ids)
	return ids, err
}

func (a *Attempt) confirmed(ctx context.Context, relation string, ids []string) ([]string, error) {
	keys := make([]tuple.Key, len(ids))
	for i, id := range ids {
		keys[i] = a.Key(relation, id)
	}
	err := a.Check(ctx, keys)
	return slices.DeleteFunc(ids, func(id string) bool { return !a.Allowed(a.Key(relation, id)) }), err
}

// Key is the question whether the user has a relation on an object.
func (a *Attempt) Key(relation, id string) tuple.Key {
	return tuple.Key{Object: a.ObjectType + ":" + id, Relation: relation, User: a.User}
}

// Settled reports whether the Grant has no candidates.
func (g Grant) Settled() bool { return !g.unconfirmed && !g.maybe && !g.everything }

// Indexed reports whether the Grant draws on the index, rather than on a list from OpenFGA alone.
func (g Grant) Indexed() bool { return g.trusted || g.unconfirmed }

// IDs is a query for the certain objects and the candidates. Its one column, id, may repeat a value or be NULL.
func (g Grant) IDs(args *Args, as catalog.IDType) string {
	var parts []string
	add := func(query string, typ catalog.IDType) {
		parts = append(parts, fmt.Sprintf("SELECT %s AS id FROM (%s) i", ID{ID{"i.id", typ}.as(as), as}.Neutral(), query))
	}
	if g.Indexed() {
		typ := g.rows.table.ObjectID
		add(g.rows.objects(args), typ)
		add(fmt.Sprintf("SELECT o.id FROM (%s) o WHERE NOT %s", g.rows.open().objects(args), g.rows.except().hold(args, ID{"o.id", typ})), typ)
	}
	if g.maybe {
		add(g.rows.maybe().objects(args), g.rows.table.ObjectID)
	}
	if len(g.known) > 0 || parts == nil {
		add(g.knownSQL(args), catalog.Text)
	}
	return strings.Join(parts, " UNION ALL ")
}

func (g Grant) knownSQL(args *Args) string {
	return "SELECT unnest(" + args.Add(g.known, "text[]") + ") AS id"
}

// Certain is the condition that the user has the relation on an object, with nothing left to check.
func (g Grant) Certain(args *Args, id ID) string {
	var parts []string
	if g.trusted {
		parts = append(parts, g.plain(args, id))
	}
	if len(g.known) > 0 { // IS TRUE keeps the list a hash table
		parts = append(parts, fmt.Sprintf("(%s IN (%s)) IS TRUE", id.as(catalog.Text), g.knownSQL(args)))
	}
	return anyOf(parts)
}

// Candidate is the condition that the user may have the relation on an object.
func (g Grant) Candidate(args *Args, id ID) string {
	if g.everything {
		return "true"
	}
	var parts []string
	if g.unconfirmed {
		parts = append(parts, g.plain(args, id))
	}
	if g.maybe {
		parts = append(parts, g.rows.maybe().hold(args, id))
	}
	return anyOf(parts)
}

func (g Grant) plain(args *Args, id ID) string {
	return fmt.Sprintf("%s OR %s AND NOT %s", g.rows.hold(args, id), g.rows.open().rarelyHold(args, id), g.rows.except().hold(args, id))
}

func anyOf(conditions []string) string {
	if len(conditions) == 0 {
		return "false"
	}
	return "(" + strings.Join(conditions, " OR ") + ")"
}

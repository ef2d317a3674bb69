package explain

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/storage/reader"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// maxTuples bounds what one walk reads. A walk that would read more explains nothing.
const maxTuples = 100_000

// vertex is a relation of an object, or a part of its definition.
type vertex struct {
	name  string     // "folder:plans#viewer", or "member from org of document:plan"
	kind  model.Kind // Union, Intersection or Exclusion of the edges
	edges []edge

	value
	solved         bool
	walked, ringed bool // by leadsToRing
}

// edge leads to a part of a definition or, through a tuple, to another object or to the user.
type edge struct {
	to   *vertex // nil for the user
	link *Link   // nil within a definition
}

// wanted is a vertex whose edges come from tuples that have not been read yet.
type wanted struct {
	vertex *vertex
	then   string // for "then from tupleset"; empty for the relation's own tuples
}

// graph is all that some objects' relation depends on, for one user.
type graph struct {
	attempt  *resolver.Attempt
	context  model.Context
	vertices map[string]*vertex
	wanted   map[tuple.Key][]wanted // by object and relation
}

// load reads the mirror a level at a time, in one snapshot. It gives a vertex for each id, or none at all
// if the mirror cannot explain them.
func load(ctx context.Context, a *resolver.Attempt, relation string, ids []string) ([]*vertex, error) {
	if !a.Index.Built() {
		return nil, nil
	}
	parameters, err := model.ParseContext(string(a.OptionsWithClock().Context))
	if err != nil {
		return nil, resolver.Invalid("context cannot be read: %v", err)
	}
	g := &graph{attempt: a, context: parameters, vertices: map[string]*vertex{}, wanted: map[tuple.Key][]wanted{}}
	roots := make([]*vertex, len(ids))
	for i, id := range ids {
		roots[i] = g.relation(a.ObjectType+":"+id, relation)
	}
	snapshot := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	err = pgx.BeginTxFunc(ctx, a.Store.Pool(), snapshot, func(tx pgx.Tx) error {
		for budget := maxTuples; len(g.wanted) > 0; {
			level := g.wanted
			g.wanted = map[tuple.Key][]wanted{}
			tuples, err := g.read(ctx, tx, level, budget)
			if budget -= len(tuples); err != nil || budget == 0 {
				roots = nil
				return err
			}
			for _, t := range tuples {
				g.connect(t, level[tuple.Key{Object: t.Object, Relation: t.Relation}])
			}
		}
		return nil
	})
	return roots, err
}

func (g *graph) relation(object, relation string) *vertex {
	name := object + "#" + relation
	if g.vertices[name] == nil {
		v := &vertex{name: name, kind: model.Union}
		g.vertices[name] = v
		typ, _, _ := strings.Cut(object, ":")
		if rewrite, ok := g.attempt.Index.Model.Rewrite(typ, relation); ok {
			v.edges = []edge{{to: g.part(object, relation, rewrite)}}
		}
	}
	return g.vertices[name]
}

func (g *graph) part(object, relation string, rewrite model.Rewrite) *vertex {
	v := &vertex{name: object + "#" + relation, kind: model.Union}
	switch rewrite.Kind {
	case model.Computed:
		return g.relation(object, rewrite.Relation)
	case model.Direct:
		key := tuple.Key{Object: object, Relation: relation}
		g.wanted[key] = append(g.wanted[key], wanted{vertex: v})
	case model.From:
		key := tuple.Key{Object: object, Relation: rewrite.Tupleset}
		v.name = rewrite.Relation + " from " + rewrite.Tupleset + " of " + object
		g.wanted[key] = append(g.wanted[key], wanted{vertex: v, then: rewrite.Relation})
	default:
		v.kind = rewrite.Kind
		for _, child := range rewrite.Children {
			v.edges = append(v.edges, edge{to: g.part(object, relation, child)})
		}
	}
	return v
}

// everyone is the wildcard that covers the user. A userset has none, and stands for itself.
func (g *graph) everyone() string {
	if typ, _, relation := tuple.Split(g.attempt.User); relation == "" {
		return typ + ":" + tuple.Wildcard
	}
	return g.attempt.User
}

// read fetches ranges of subjects, so that a group's other members are never read.
func (g *graph) read(ctx context.Context, tx pgx.Tx, level map[tuple.Key][]wanted, limit int) ([]tuple.Tuple, error) {
	var objects, relations, lows, highs []string
	for key, wants := range level {
		between := func(low, high string) {
			objects, relations = append(objects, key.Object), append(relations, key.Relation)
			lows, highs = append(lows, low), append(highs, high)
		}
		for _, w := range wants {
			if w.then != "" {
				between("", "\U0010FFFF")
				continue
			}
			between(g.attempt.User, g.attempt.User)
			between(g.everyone(), g.everyone())
			typ, _, _ := strings.Cut(key.Object, ":")
			for _, group := range g.attempt.Index.Model.UsersetTypes(typ, key.Relation) {
				between(group+":", group+";")
			}
		}
	}
	var (
		args reader.Args
		rows [][]string
	)
	query := g.attempt.Store.Schema.SQL(`SELECT ARRAY(
		SELECT ARRAY[t.object, t.relation, t.subject, t.condition, t.context]
		FROM unnest(` + args.Add(objects, "text[]") + `, ` + args.Add(relations, "text[]") + `,
			` + args.Add(lows, "text[]") + `, ` + args.Add(highs, "text[]") + `) w (object, relation, low, high),
		LATERAL (SELECT * FROM {schema}._tuples t
			WHERE t.object = w.object AND t.relation = w.relation AND t.subject BETWEEN w.low AND w.high OFFSET 0) t
		LIMIT ` + args.Add(limit, "bigint") + `)`)
	err := g.attempt.ReadIn(ctx, tx, query, &args, &rows)
	tuples := make([]tuple.Tuple, len(rows))
	for i, r := range rows {
		tuples[i] = tuple.Tuple{Key: tuple.Key{Object: r[0], Relation: r[1], User: r[2]}, Condition: r[3], Context: r[4]}
	}
	return tuples, err
}

func (g *graph) connect(t tuple.Tuple, wants []wanted) {
	if !g.attempt.Index.Model.Admits(t) {
		return
	}
	for _, w := range wants {
		e := edge{link: &Link{Key: t.Key, tuple: t}}
		switch group, relation, userset := strings.Cut(t.User, "#"); {
		case w.then != "":
			e.to, e.link.Via = g.relation(t.User, w.then), Inherited
		case t.User == g.attempt.User:
			e.link.Via = Direct
		case t.User == g.everyone():
			e.link.Via = Public
		case userset:
			e.to, e.link.Via = g.relation(group, relation), Group
		default:
			continue
		}
		var missing []string
		if e.link.truth, missing = g.attempt.Index.Model.Evaluate(t, g.context); t.Condition != "" {
			e.link.Condition = &Condition{Name: t.Condition, Result: results[e.link.truth], Missing: missing}
		}
		w.vertex.edges = append(w.vertex.edges, e)
	}
}

package resolver

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/eval/model"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Audience is who has a relation on an object. Its subjects are sorted, and spelled as in tuples.
type Audience struct {
	Users  []string
	Except []string // those whom a wildcard among Users does not cover, where the index knows them
}

// ListUsers answers as OpenFGA's route does, without its cap where the index can.
func (s *Store) ListUsers(ctx context.Context, q Question, id, relation string, filters []openfga.UserFilter) ([]string, Outcome, error) {
	q.standIn = true
	switch {
	case len(filters) != 1 || !ValidObject(q.ObjectType, id):
		q.reason = Malformed
	case filters[0].Relation != "":
		q.reason = Userset
	default:
		q.SubjectType = filters[0].Type
	}
	audience, outcome, err := s.audience(ctx, q, id, relation, filters)
	return audience.Users, outcome, err
}

// Audience gives the subjects of the question's SubjectType that have a relation on an object.
func (s *Store) Audience(ctx context.Context, q Question, id, relation string) (Audience, Outcome, error) {
	return s.audience(ctx, q, id, relation, []openfga.UserFilter{{Type: q.SubjectType}})
}

func (s *Store) audience(ctx context.Context, q Question, id, relation string, filters []openfga.UserFilter) (audience Audience, _ Outcome, _ error) {
	q.Relations = []string{relation}
	outcome, err := s.Ask(ctx, q, func(in *Inquiry) (err error) {
		if in.Reason == "" {
			audience, err = in.indexedAudience(ctx, id, relation)
		} else {
			audience, err = in.listedAudience(ctx, id, relation, filters)
		}
		return err
	})
	slices.Sort(audience.Users)
	slices.Sort(audience.Except)
	audience.Users = slices.Compact(audience.Users)
	return audience, outcome, err
}

// subjects are the rows of one object, without the subjects' type.
type subjects struct{ shown, open, except, maybe []string }

func (in *Inquiry) subjects(ctx context.Context, id, relation string) (found subjects, err error) {
	var args Args
	column := func(table, suffix string) string {
		return fmt.Sprintf("ARRAY(SELECT a.%s::text FROM %s a WHERE a.%s = %s AND a.relation = %s)", in.table.SubjectColumn(), table,
			in.table.ObjectColumn(), args.text(id, in.table.ObjectID), args.text(relation+suffix, catalog.Text))
	}
	hidden := in.table.Hidden()
	columns := []string{column(in.table.Access(), ""), column(hidden, catalog.Open), column(hidden, catalog.Except), column(hidden, catalog.Maybe)}
	err = in.Read(ctx, "SELECT "+strings.Join(columns, ", "), &args, &found.shown, &found.open, &found.except, &found.maybe)
	return found, err
}

func (in *Inquiry) indexedAudience(ctx context.Context, id, relation string) (Audience, error) {
	if !in.table.ObjectID.Holds(id) {
		return Audience{}, detour(SkippedIDs)
	}
	if in.standIn {
		if err := in.requireContext(ctx, id); err != nil {
			return Audience{}, err
		}
	}
	found, err := in.subjects(ctx, id, relation)
	certain := slices.Concat(found.shown, found.open)
	switch {
	case err != nil:
		return Audience{}, err
	case slices.Contains(found.maybe, tuple.Wildcard), in.standIn && slices.Contains(certain, tuple.Wildcard):
		return Audience{}, detour(Public) // beside the wildcard OpenFGA names users, and the index does not keep them
	case len(found.maybe) > MaxCandidates:
		return Audience{}, detour(Candidates)
	}
	allowed, err := in.confirmedUsers(ctx, id, relation, in.typed(found.maybe))
	except := slices.DeleteFunc(in.typed(found.except), func(user string) bool { return slices.Contains(allowed, user) })
	return Audience{Users: append(in.typed(certain), allowed...), Except: except}, err
}

// requireContext leaves ListUsers to OpenFGA if the object leads to a condition that the request does not
// decide. OpenFGA fails on such a tuple even when its subject has access in another way, and so has no candidate.
func (in *Inquiry) requireContext(ctx context.Context, id string) error {
	var (
		args       Args
		conditions [][]string
	)
	query := in.Store.Schema.SQL(`WITH RECURSIVE reached (object, condition, context) AS (
			SELECT ` + args.Add(in.ObjectType+":"+id, "text") + ` COLLATE "C", '', '' FROM {schema}._cursor WHERE conditional_tuples > 0
			UNION SELECT split_part(t.subject, '#', 1), t.condition, t.context
			FROM reached r, LATERAL (SELECT * FROM {schema}._tuples t WHERE t.object = r.object OFFSET 0) t)
		SELECT ARRAY(SELECT DISTINCT ARRAY[condition, context] FROM reached WHERE condition <> '')`)
	if err := in.Read(ctx, query, &args, &conditions); err != nil || len(conditions) == 0 {
		return err
	}
	request, err := model.ParseContext(string(in.Clocked().Context))
	for _, c := range conditions {
		if truth, _ := in.Index.Model.Evaluate(tuple.Tuple{Condition: c[0], Context: c[1]}, request); err != nil || truth == model.Unknown {
			return detour(Condition)
		}
	}
	return nil
}

func (in *Inquiry) listedAudience(ctx context.Context, id, relation string, filters []openfga.UserFilter) (Audience, error) {
	object := openfga.Object{Type: in.ObjectType, ID: id}
	listed, err := in.list(ctx, fmt.Sprintf("users %q %q %q", object, relation, filters), func(ctx context.Context, p openfga.Premises) ([]string, error) {
		return in.Store.fga.ListUsers(ctx, p, object, relation, filters)
	})
	cut := listed.late || len(listed.items) >= openfga.ListCap
	if failure, _ := errors.AsType[*openfga.Error](err); openfga.IsConditionFailure(err) && !in.standIn {
		in.lacks(failure.Message)
		cut, err = true, nil
	}
	users := slices.Sorted(slices.Values(listed.items))
	// OpenFGA does not name those whom a wildcard leaves out.
	in.Complete = in.Complete && !cut && (in.standIn || !slices.Contains(users, in.SubjectType+":"+tuple.Wildcard))
	if err != nil || !cut || in.table == nil || !in.table.Serves(relation) || !in.table.ObjectID.Holds(id) {
		return Audience{Users: users}, err
	}
	found, err := in.subjects(ctx, id, relation)
	if err != nil {
		return Audience{}, err
	}
	unlisted := slices.DeleteFunc(in.typed(slices.Concat(found.shown, found.open, found.maybe)), func(user string) bool {
		_, ok := slices.BinarySearch(users, user)
		return ok
	})
	allowed, err := in.confirmedUsers(ctx, id, relation, unlisted[:min(len(unlisted), MaxCandidates)])
	return Audience{Users: append(users, allowed...)}, err
}

func (in *Inquiry) confirmedUsers(ctx context.Context, id, relation string, users []string) ([]string, error) {
	keys := make([]tuple.Key, len(users))
	for i, user := range users {
		keys[i] = tuple.Key{Object: in.ObjectType + ":" + id, Relation: relation, User: user}
	}
	err := in.Check(ctx, keys)
	var allowed []string
	for _, key := range keys {
		if in.Allowed(key) {
			allowed = append(allowed, key.User)
		}
	}
	return allowed, err
}

func (in *Inquiry) typed(ids []string) []string {
	users := make([]string, len(ids))
	for i, id := range ids {
		users[i] = in.SubjectType + ":" + id
	}
	return users
}

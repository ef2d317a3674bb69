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
	"github.com/fgaindex/fgaindex/internal/storage/reader"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// UserList is who has a relation on an object. Its subjects are sorted, and spelled as in tuples.
type UserList struct {
	Users  []string
	Except []string // those whom a wildcard among Users does not cover, where the index knows them
}

// ListUsers answers as OpenFGA's route does, without its cap where the index can.
func (s *Store) ListUsers(ctx context.Context, q Question, id, relation string, filters []openfga.UserFilter) ([]string, Outcome, error) {
	q.openFGARoute = true
	switch {
	case len(filters) != 1 || !ValidObject(q.ObjectType, id):
		q.reason = Malformed
	case filters[0].Relation != "":
		q.reason = Userset
	default:
		q.SubjectType = filters[0].Type
	}
	users, outcome, err := s.userList(ctx, q, id, relation, filters)
	return users.Users, outcome, err
}

// UserList gives the subjects of the question's SubjectType that have a relation on an object.
func (s *Store) UserList(ctx context.Context, q Question, id, relation string) (UserList, Outcome, error) {
	return s.userList(ctx, q, id, relation, []openfga.UserFilter{{Type: q.SubjectType}})
}

func (s *Store) userList(ctx context.Context, q Question, id, relation string, filters []openfga.UserFilter) (users UserList, _ Outcome, _ error) {
	q.Relations = []string{relation}
	outcome, err := s.Resolve(ctx, q, func(a *Attempt) (err error) {
		if a.Reason == "" {
			users, err = a.usersFromIndex(ctx, id, relation)
		} else {
			users, err = a.usersFromOpenFGA(ctx, id, relation, filters)
		}
		return err
	})
	slices.Sort(users.Users)
	slices.Sort(users.Except)
	users.Users = slices.Compact(users.Users)
	return users, outcome, err
}

// subjects are the rows of one object, without the subjects' type.
type subjects struct{ shown, open, except, maybe []string }

func (a *Attempt) subjects(ctx context.Context, id, relation string) (found subjects, err error) {
	var args reader.Args
	column := func(table, suffix string) string {
		return fmt.Sprintf("ARRAY(SELECT a.%s::text FROM %s a WHERE a.%s = %s AND a.relation = %s)", a.table.SubjectColumn(), table,
			a.table.ObjectColumn(), args.Text(id, a.table.ObjectID), args.Text(relation+suffix, catalog.Text))
	}
	hidden := a.table.Hidden()
	columns := []string{column(a.table.Access(), ""), column(hidden, catalog.Open), column(hidden, catalog.Except), column(hidden, catalog.Maybe)}
	err = a.Read(ctx, "SELECT "+strings.Join(columns, ", "), &args, &found.shown, &found.open, &found.except, &found.maybe)
	return found, err
}

func (a *Attempt) usersFromIndex(ctx context.Context, id, relation string) (UserList, error) {
	if !a.table.ObjectID.Holds(id) {
		return UserList{}, fallBack(SkippedIDs)
	}
	if a.openFGARoute {
		if err := a.requireContext(ctx, id); err != nil {
			return UserList{}, err
		}
	}
	found, err := a.subjects(ctx, id, relation)
	certain := slices.Concat(found.shown, found.open)
	switch {
	case err != nil:
		return UserList{}, err
	case slices.Contains(found.maybe, tuple.Wildcard), a.openFGARoute && slices.Contains(certain, tuple.Wildcard):
		return UserList{}, fallBack(Public) // beside the wildcard OpenFGA names users, and the index does not keep them
	case len(found.maybe) > MaxCandidates:
		return UserList{}, fallBack(Candidates)
	}
	allowed, err := a.confirmedUsers(ctx, id, relation, a.typed(found.maybe))
	except := slices.DeleteFunc(a.typed(found.except), func(user string) bool { return slices.Contains(allowed, user) })
	return UserList{Users: append(a.typed(certain), allowed...), Except: except}, err
}

// requireContext leaves ListUsers to OpenFGA if the object leads to a condition that the request does not
// decide. OpenFGA fails on such a tuple even when its subject has access in another way, and so has no candidate.
func (a *Attempt) requireContext(ctx context.Context, id string) error {
	var (
		args       reader.Args
		conditions [][]string
	)
	query := a.Store.Schema.SQL(`WITH RECURSIVE reached (object, condition, context) AS (
			SELECT ` + args.Add(a.ObjectType+":"+id, "text") + ` COLLATE "C", '', '' FROM {schema}._cursor WHERE conditional_tuples > 0
			UNION SELECT split_part(t.subject, '#', 1), t.condition, t.context
			FROM reached r, LATERAL (SELECT * FROM {schema}._tuples t WHERE t.object = r.object OFFSET 0) t)
		SELECT ARRAY(SELECT DISTINCT ARRAY[condition, context] FROM reached WHERE condition <> '')`)
	if err := a.Read(ctx, query, &args, &conditions); err != nil || len(conditions) == 0 {
		return err
	}
	request, err := model.ParseContext(string(a.OptionsWithClock().Context))
	for _, c := range conditions {
		if truth, _ := a.Index.Model.Evaluate(tuple.Tuple{Condition: c[0], Context: c[1]}, request); err != nil || truth == model.Unknown {
			return fallBack(Condition)
		}
	}
	return nil
}

func (a *Attempt) usersFromOpenFGA(ctx context.Context, id, relation string, filters []openfga.UserFilter) (UserList, error) {
	object := openfga.Object{Type: a.ObjectType, ID: id}
	listed, err := a.list(ctx, fmt.Sprintf("users %q %q %q", object, relation, filters), func(ctx context.Context, p openfga.Options) ([]string, error) {
		return a.Store.fga.ListUsers(ctx, p, object, relation, filters)
	})
	cut := listed.late || a.Store.all.reachesCap(listed.items)
	if failure, _ := errors.AsType[*openfga.Error](err); openfga.IsConditionFailure(err) && !a.openFGARoute {
		a.markIncomplete(failure.Message)
		cut, err = true, nil
	}
	users := slices.Sorted(slices.Values(listed.items))
	// OpenFGA does not name those whom a wildcard leaves out.
	a.Complete = a.Complete && !cut && (a.openFGARoute || !slices.Contains(users, a.SubjectType+":"+tuple.Wildcard))
	if err != nil || !cut || a.table == nil || !a.table.Serves(relation) || !a.table.ObjectID.Holds(id) {
		return UserList{Users: users}, err
	}
	found, err := a.subjects(ctx, id, relation)
	if err != nil {
		return UserList{}, err
	}
	unlisted := slices.DeleteFunc(a.typed(slices.Concat(found.shown, found.open, found.maybe)), func(user string) bool {
		_, ok := slices.BinarySearch(users, user)
		return ok
	})
	allowed, err := a.confirmedUsers(ctx, id, relation, unlisted[:min(len(unlisted), MaxCandidates)])
	return UserList{Users: append(users, allowed...)}, err
}

func (a *Attempt) confirmedUsers(ctx context.Context, id, relation string, users []string) ([]string, error) {
	keys := make([]tuple.Key, len(users))
	for i, user := range users {
		keys[i] = tuple.Key{Object: a.ObjectType + ":" + id, Relation: relation, User: user}
	}
	err := a.Check(ctx, keys)
	var allowed []string
	for _, key := range keys {
		if a.Allowed(key) {
			allowed = append(allowed, key.User)
		}
	}
	return allowed, err
}

func (a *Attempt) typed(ids []string) []string {
	users := make([]string, len(ids))
	for i, id := range ids {
		users[i] = a.SubjectType + ":" + id
	}
	return users
}

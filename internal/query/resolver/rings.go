package resolver

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/fgaindex/fgaindex/internal/storage/reader"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// withoutRings drops the objects that ListObjects gives although Check denies them, for a ring under `but not`.
// The index has no row for such an object, so only those without one are checked.
func (a *Attempt) withoutRings(ctx context.Context, relation string, listed []string) ([]string, error) {
	subjectType, _, _ := tuple.Split(a.User)
	if !a.Index.Built() || !a.Index.Model.MayDenyForRing(a.ObjectType, relation, subjectType) {
		return listed, nil
	}
	indexed, err := a.indexedAmong(ctx, relation, listed)
	if err != nil {
		return nil, err
	}
	others := slices.DeleteFunc(slices.Clone(listed), func(id string) bool { return indexed[id] })
	if _, err := a.confirmed(ctx, relation, others); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(listed, func(id string) bool { return !indexed[id] && !a.Allowed(a.Key(relation, id)) }), nil
}

// indexedAmong gives the objects for which the index, fresh or not, has the user's row.
func (a *Attempt) indexedAmong(ctx context.Context, relation string, ids []string) (map[string]bool, error) {
	if a.table == nil || !a.table.Serves(relation) || !a.mirrorApplies() {
		return nil, nil
	}
	checks := reader.Checks{Table: a.table}
	for _, id := range ids {
		if a.Index.holds(a.table.ObjectID, id) {
			checks.Add(a.subject, relation, id)
		}
	}
	var (
		args  reader.Args
		found []pgtype.Bool
	)
	err := a.Read(ctx, "SELECT "+checks.Allowed(&args), &args, &found)
	indexed := make(map[string]bool, len(found))
	for i, allowed := range found {
		indexed[checks.Objects[i]] = allowed.Bool
	}
	return indexed, err
}

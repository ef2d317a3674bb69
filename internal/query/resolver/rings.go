package resolver

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/fgaindex/fgaindex/internal/storage/reader"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// withoutRings drops the objects that ListObjects gives although Check denies them, for a ring under `but not`.
// Of a long list it checks only some of those for which the index has no row, as it has none for such an object.
// Where that leaves any doubt, a page's own rows are checked too.
func (a *Attempt) withoutRings(ctx context.Context, relation string, listed []string) ([]string, error) {
	if !a.Index.Built() || a.ModelID != "" && a.ModelID != a.Index.ModelID { // the model is not known
		a.Confirm = true
		return listed, nil
	}
	if subjectType, _, _ := tuple.Split(a.User); !a.Index.Model.MayDenyForRing(a.ObjectType, relation, subjectType) {
		return listed, nil
	}
	suspects := slices.Clone(listed)
	if len(suspects) > MaxCandidates {
		indexed, err := a.indexedAmong(ctx, relation, listed)
		if err != nil {
			return nil, err
		}
		withoutRow := slices.DeleteFunc(suspects, func(id string) bool { return indexed[id] })
		suspects, a.Confirm = withoutRow[:min(len(withoutRow), MaxCandidates)], true
	}
	if _, err := a.confirmed(ctx, relation, suspects); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(listed, func(id string) bool {
		allowed, checked := a.verdicts[a.Key(relation, id)]
		return checked && !allowed
	}), nil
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

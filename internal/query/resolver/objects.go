package resolver

import (
	"context"
	"slices"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/storage/reader"
)

// ListObjects answers as OpenFGA's route does, without its cap. It gives ids without their type.
func (s *Store) ListObjects(ctx context.Context, q Question, relation string) (ids []string, _ Outcome, _ error) {
	q.openFGARoute, q.Relations = true, []string{relation}
	outcome, err := s.Resolve(ctx, q, func(a *Attempt) error {
		g, err := a.Grant(ctx, relation)
		if err == nil {
			g, err = a.Settle(ctx, g)
		}
		if err != nil || !g.Trusted {
			ids = g.Known
			return err
		}
		var args reader.Args
		if err := a.Read(ctx, "SELECT ARRAY("+g.IDs(&args, catalog.Text)+")", &args, &ids); err != nil || len(g.Known) == 0 {
			return err
		}
		slices.Sort(ids) // a candidate may have become certain since it was settled
		ids = slices.Compact(ids)
		return nil
	})
	return ids, outcome, err
}

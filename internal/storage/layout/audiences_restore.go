package layout

import (
	"context"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// restore reads both tables into memory. Rows that break the store's rules count as strays.
func (c *audiences) restore(ctx context.Context, q postgres.Querier) error {
	*c = *newAudiences(c.storeNames)
	shared, singles, err := c.restoreMembers(ctx, q)
	if err != nil {
		return err
	}
	var id int64
	var label, object string
	rows, _ := q.Query(ctx, c.sql(`SELECT audience, relation, {object}::text FROM {grants}`))
	_, err = pgx.ForEachRow(rows, []any{&id, &label, &object}, func() error {
		relation, known := c.byLabel[label]
		s := entry{c.objects.ID(object), relation}
		h := c.grantedTo[s]
		subject, isSingle := singles[id]
		switch a := shared[id]; {
		case known && a != nil && h.shared == nil:
			h.shared, a.entries[s] = a, struct{}{}
		case known && isSingle && len(h.extra) < set.MaxExtra:
			at, _ := slices.BinarySearch(h.extra, subject)
			h.extra = slices.Insert(h.extra, at, subject)
			c.singles[subject].grants++
		default:
			c.strays++
			return nil
		}
		c.grantedTo[s] = h
		return nil
	})
	for _, h := range c.grantedTo {
		if slices.ContainsFunc(h.extra, h.shared.content().Has) {
			c.strays++
		}
	}
	for _, a := range shared {
		if len(a.entries) == 0 {
			c.strays++
		}
	}
	return err
}

func (c *audiences) restoreMembers(ctx context.Context, q postgres.Querier) (shared map[int64]*audience, singles map[int64]uint32, err error) {
	var id int64
	var name string
	members, singles := map[int64]*roaring.Bitmap{}, map[int64]uint32{}
	rows, _ := q.Query(ctx, c.sql(`SELECT audience, {subject}::text FROM {members}`))
	_, err = pgx.ForEachRow(rows, []any{&id, &name}, func() error {
		subject := c.subjects.ID(name)
		c.lastID = max(c.lastID, id, -id)
		switch _, taken := singles[id]; {
		case id > 0:
			if members[id] == nil {
				members[id] = roaring.New()
			}
			members[id].Add(subject)
		case taken || c.singles[subject] != nil:
			c.strays++
		default:
			singles[id], c.singles[subject] = subject, &single{id: id}
		}
		return nil
	})
	shared = make(map[int64]*audience, len(members))
	for id, bits := range members {
		shared[id] = &audience{id: id, members: set.NewBase(bits), entries: map[entry]struct{}{}}
		c.shared.add(shared[id])
	}
	return shared, singles, err
}

func (c *audiences) scan(_ context.Context, _ postgres.Querier, objects []string, visit func(entry, *set.Set)) (int, error) {
	var sets set.Algebra
	report := func(s entry, h grantees) { visit(s, sets.Union(set.FromBase(h.shared.content()), set.Of(h.extra...))) }
	if objects == nil {
		for s, h := range c.grantedTo {
			report(s, h)
		}
	}
	for _, name := range objects {
		for _, relation := range c.byLabel {
			s := entry{c.objects.ID(name), relation}
			if h, ok := c.grantedTo[s]; ok {
				report(s, h)
			}
		}
	}
	return c.strays, nil
}

// sweep empties a store that has strays: it is small enough to write again.
func (c *audiences) sweep(ctx context.Context, tx pgx.Tx) error {
	if c.strays == 0 {
		return nil
	}
	*c = *newAudiences(c.storeNames)
	_, err := tx.Exec(ctx, c.sql(`DELETE FROM {grants}; DELETE FROM {members}`))
	return err
}

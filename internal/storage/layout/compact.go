package layout

import (
	"context"
	"iter"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/set"
	"github.com/fgaindex/fgaindex/internal/storage/postgres"
)

// compact is the sheet that joins members(subject, audience) with grants(audience, relation, object).
// A slot grants to at most one shared audience, its set's base, and to a one-person audience for
// each extra id. Those are disjoint, so the join repeats no row. Shared audiences are found by
// content and have positive ids; one-person audiences have negative ids. Either goes with its last grant.
type compact struct {
	*frame
	held    map[slot]holding
	shared  byContent[*audience]
	singles map[uint32]*single // by subject
	lastID  int64
	strays  int
}

type holding struct {
	shared *audience
	extra  []uint32
}

type audience struct {
	id      int64 // 0 until it is written
	members *set.Base
	holders map[slot]struct{}
}

type single struct {
	id      int64
	holders int
}

func newCompact(f *frame) *compact {
	return &compact{frame: f, held: map[slot]holding{}, shared: byContent[*audience]{}, singles: map[uint32]*single{}}
}

func (a *audience) content() *set.Base {
	if a == nil {
		return nil
	}
	return a.members
}

// byContent finds things by the subjects that they hold.
type byContent[T interface {
	comparable
	content() *set.Base
}] map[uint64][]T

func (m byContent[T]) find(b *set.Base, sets *set.Algebra) (found T) {
	for _, item := range m[b.Hash()] {
		if sets.SameBase(item.content(), b) {
			return item
		}
	}
	return found
}

func (m byContent[T]) add(item T) {
	m[item.content().Hash()] = append(m[item.content().Hash()], item)
}

func (m byContent[T]) remove(item T) {
	hash := item.content().Hash()
	if m[hash] = slices.DeleteFunc(m[hash], func(o T) bool { return o == item }); len(m[hash]) == 0 {
		delete(m, hash)
	}
}

func (c *compact) create() []string {
	return []string{
		c.sql(`CREATE TABLE {members} ({subject} {subject type} NOT NULL, audience bigint NOT NULL)`),
		c.sql(`CREATE TABLE {grants} (audience bigint NOT NULL, relation text NOT NULL, {object} {object type} NOT NULL)`),
		c.sql(`ALTER TABLE {members} REPLICA IDENTITY FULL; ALTER TABLE {grants} REPLICA IDENTITY FULL`),
		c.sql(`CREATE VIEW {draft} AS SELECT m.{subject}, g.relation, g.{object} FROM {members} m JOIN {grants} g USING (audience)`),
	}
}

func (c *compact) index() []string {
	return []string{
		c.sql(`CREATE UNIQUE INDEX {index}_members_key ON {members} ({subject key}, audience)`),
		c.sql(`CREATE INDEX {index}_members_audience ON {members} (audience)`),
		c.sql(`CREATE UNIQUE INDEX {index}_grants_key ON {grants} (audience, {relation key}, {object key})`),
		c.sql(`CREATE INDEX {index}_grants_object ON {grants} ({object key}, {relation key}, audience)`),
	}
}

func (c *compact) storage() []string { return []string{c.sql(`{members}`), c.sql(`{grants}`)} }

// size also takes the slots into the memory of an empty sheet.
func (c *compact) size(slots iter.Seq2[slot, *set.Set]) (rows int64) {
	var sets set.Algebra
	for s, subjects := range slots {
		base, extra := subjects.Parts()
		h := holding{extra: extra}
		if base != nil {
			if h.shared = c.shared.find(base, &sets); h.shared == nil {
				h.shared = &audience{members: base}
				c.admit(h.shared)
				rows += int64(base.Len())
			}
			h.shared.holders[s] = struct{}{}
			rows++
		}
		for _, subject := range extra {
			c.holdSingle(subject)
		}
		c.held[s], rows = h, rows+int64(len(extra))
	}
	return rows + int64(len(c.singles))
}

func (c *compact) admit(a *audience) {
	c.lastID++
	a.id, a.holders = c.lastID, map[slot]struct{}{}
	c.shared.add(a)
}

// holdSingle counts one more grant to a subject's own audience, which it makes if need be.
func (c *compact) holdSingle(subject uint32) (id int64, made bool) {
	one := c.singles[subject]
	if made = one == nil; made {
		c.lastID++
		one = &single{id: -c.lastID}
		c.singles[subject] = one
	}
	one.holders++
	return one.id, made
}

func (c *compact) fill(ctx context.Context, tx pgx.Tx, slots iter.Seq2[slot, *set.Set], freeze bool) (int64, error) {
	rows := c.size(slots)
	err := postgres.Copy(ctx, tx, c.sql(`{members}`), freeze, func(w *postgres.CopyWriter) (err error) {
		for _, list := range c.shared {
			for _, a := range list {
				id := strconv.FormatInt(a.id, 10)
				for subject := range a.members.All() {
					err = w.Row(c.subjects.Name(subject), id)
				}
			}
		}
		for subject, one := range c.singles {
			err = w.Row(c.subjects.Name(subject), strconv.FormatInt(one.id, 10))
		}
		return err // a failed writer fails every later row too
	})
	if err != nil {
		return 0, err
	}
	return rows, postgres.Copy(ctx, tx, c.sql(`{grants}`), freeze, func(w *postgres.CopyWriter) (err error) {
		for s := range slots {
			h := c.held[s]
			if h.shared != nil {
				err = w.Row(strconv.FormatInt(h.shared.id, 10), c.labels[s.relation], c.objects.Name(s.object))
			}
			for _, subject := range h.extra {
				err = w.Row(strconv.FormatInt(c.singles[subject].id, 10), c.labels[s.relation], c.objects.Name(s.object))
			}
		}
		return err
	})
}

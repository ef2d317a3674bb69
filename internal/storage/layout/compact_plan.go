package layout

import (
	"cmp"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/set"
)

// wish is a content that some slots want for their shared audience.
type wish struct {
	members *set.Base
	granted *audience // the audience that will have that content
}

func (w *wish) content() *set.Base { return w.members }

// move gives a slot another holding.
type move struct {
	slot
	wish  *wish // nil for no shared audience
	extra []uint32
}

// compactPlan settles which audience each changed slot will hold.
type compactPlan struct {
	*compact
	sets     *set.Algebra
	wishes   byContent[*wish]
	moves    []move
	reshaped map[*audience]*wish // audiences that keep their id and change their members
	rows     int
}

func (c *compact) plan(changes []change, sets *set.Algebra) (int, func(*pgx.Batch)) {
	p := &compactPlan{compact: c, sets: sets, wishes: byContent[*wish]{}, reshaped: map[*audience]*wish{}}
	votes := map[*audience]map[*wish]int{}
	for _, change := range changes {
		base, extra := change.want.Parts()
		m := move{change.slot, p.wish(base), extra}
		p.moves = append(p.moves, m)
		if a := c.held[m.slot].shared; a != nil {
			if votes[a] == nil {
				votes[a] = map[*wish]int{}
			}
			votes[a][m.wish]++
		}
	}
	bySize := func(a, b *audience) int { return cmp.Or(len(b.holders)-len(a.holders), cmp.Compare(a.id, b.id)) }
	for _, a := range slices.SortedFunc(maps.Keys(votes), bySize) {
		p.considerReshaping(a, votes[a])
	}
	p.moveBystanders()
	p.count()
	return p.rows, p.queue
}

func (p *compactPlan) wish(members *set.Base) *wish {
	if members == nil {
		return nil
	}
	w := p.wishes.find(members, p.sets)
	if w == nil {
		w = &wish{members: members}
		p.wishes.add(w)
	}
	return w
}

// existing gives an audience that has, or is about to have, the wished members.
func (p *compactPlan) existing(w *wish) *audience {
	if w.granted != nil {
		return w.granted
	}
	if a := p.shared.find(w.members, p.sets); p.reshaped[a] == nil {
		return a
	}
	return nil
}

// considerReshaping changes an audience in place when that is cheaper than moving the holders that
// want most alike. Joining an organization then writes a row for each audience, not for each document.
func (p *compactPlan) considerReshaping(a *audience, votes map[*wish]int) {
	var best *wish
	staying := len(a.holders)
	for w, n := range votes {
		if w != nil && p.sets.SameBase(w.members, a.members) {
			continue
		}
		if staying -= n; w != nil && (best == nil || n > votes[best]) {
			best = w
		}
	}
	if best == nil {
		return
	}
	now, then := set.FromBase(a.members), set.FromBase(best.members)
	difference := p.sets.Minus(now, then).Len() + p.sets.Minus(then, now).Len()
	reshape, moveOut := difference, 2*votes[best]
	if staying > 0 {
		reshape += a.members.Len() + 2*staying // they need a copy of the old audience
	} else {
		moveOut += a.members.Len() // it is deleted
	}
	if p.existing(best) != nil {
		reshape += best.members.Len() // not written, but stored twice from then on
	} else {
		moveOut += best.members.Len()
	}
	if reshape < moveOut {
		p.reshaped[a], best.granted, p.rows = best, a, p.rows+difference
	}
}

// moveBystanders takes the holders that did not change out of the audiences that do.
func (p *compactPlan) moveBystanders() {
	changed := map[*audience]int{}
	for _, m := range p.moves {
		changed[p.held[m.slot].shared]++
	}
	var moving map[slot]bool
	for a := range p.reshaped {
		if changed[a] == len(a.holders) {
			continue
		}
		if moving == nil {
			moving = make(map[slot]bool, len(p.moves))
			for _, m := range p.moves {
				moving[m.slot] = true
			}
		}
		for s := range a.holders {
			if !moving[s] {
				p.moves = append(p.moves, move{s, p.wish(a.members), p.held[s].extra})
			}
		}
	}
}

// destination gives the audience that a move ends in. The first move to need a new one makes it.
func (p *compactPlan) destination(m move) *audience {
	from := p.held[m.slot].shared
	switch {
	case m.wish == nil:
		return nil
	case p.reshaped[from] == m.wish, p.reshaped[from] == nil && p.sets.SameBase(from.content(), m.wish.members):
		return from
	}
	if m.wish.granted = p.existing(m.wish); m.wish.granted == nil {
		m.wish.granted, p.rows = &audience{members: m.wish.members}, p.rows+m.wish.members.Len()
	}
	return m.wish.granted
}

func (p *compactPlan) count() {
	holders := map[*audience]int{}
	for _, m := range p.moves {
		old := p.held[m.slot]
		if to := p.destination(m); to != old.shared {
			holders[old.shared], holders[to], p.rows = holders[old.shared]-1, holders[to]+1, p.rows+2
		}
		p.rows += len(without(old.extra, m.extra)) + len(without(m.extra, old.extra))
	}
	for a, change := range holders {
		if a != nil && len(a.holders)+change == 0 {
			p.rows += a.members.Len()
		}
	}
}

func without(ids, others []uint32) (rest []uint32) {
	for _, id := range ids {
		if !slices.Contains(others, id) {
			rest = append(rest, id)
		}
	}
	return rest
}

package layout

import (
	"github.com/jackc/pgx/v5"

	"github.com/fgaindex/fgaindex/internal/eval/set"
)

// memberRows and grantRows hold rows the way unnest wants them.
type (
	memberRows struct {
		subjects  []string
		audiences []int64
	}
	grantRows struct {
		audiences       []int64
		labels, objects []string
	}
)

// compactWrite carries a plan out in memory, and gathers the rows that do the same in the database.
type compactWrite struct {
	*compactPlan
	joined, left     memberRows
	granted, revoked grantRows
	emptied          []int64
}

func (p *compactPlan) queue(b *pgx.Batch) {
	w := &compactWrite{compactPlan: p}
	destinations := make([]*audience, len(p.moves))
	for i, m := range p.moves { // before any audience's content changes
		destinations[i] = p.destination(m)
	}
	for a, wish := range p.reshaped {
		now, then := set.FromBase(a.members), set.FromBase(wish.members)
		w.members(&w.left, a.id, p.sets.Minus(now, then))
		w.members(&w.joined, a.id, p.sets.Minus(then, now))
		p.shared.remove(a)
		a.members = wish.members
		p.shared.add(a)
	}
	leftAudiences, leftSingles := map[*audience]bool{}, map[uint32]bool{}
	for i, m := range p.moves {
		w.move(m.slot, holding{destinations[i], m.extra}, leftAudiences, leftSingles)
	}
	for a := range leftAudiences {
		if len(a.holders) == 0 {
			p.shared.remove(a)
			w.emptied = append(w.emptied, a.id)
		}
	}
	for subject := range leftSingles {
		if one := p.singles[subject]; one.holders == 0 {
			delete(p.singles, subject)
			w.emptied = append(w.emptied, one.id)
		}
	}
	w.statements(b)
}

func (w *compactWrite) move(s slot, to holding, leftAudiences map[*audience]bool, leftSingles map[uint32]bool) {
	from := w.held[s]
	if from.shared != to.shared && from.shared != nil {
		delete(from.shared.holders, s)
		leftAudiences[from.shared] = true
		w.grant(&w.revoked, from.shared.id, s)
	}
	if from.shared != to.shared && to.shared != nil {
		if to.shared.id == 0 {
			w.admit(to.shared)
			w.members(&w.joined, to.shared.id, set.FromBase(to.shared.members))
		}
		to.shared.holders[s] = struct{}{}
		w.grant(&w.granted, to.shared.id, s)
	}
	for _, subject := range without(from.extra, to.extra) {
		w.singles[subject].holders--
		leftSingles[subject] = true
		w.grant(&w.revoked, w.singles[subject].id, s)
	}
	for _, subject := range without(to.extra, from.extra) {
		id, made := w.holdSingle(subject)
		if made {
			w.members(&w.joined, id, set.Of(subject))
		}
		w.grant(&w.granted, id, s)
	}
	if w.held[s] = to; to.shared == nil && len(to.extra) == 0 {
		delete(w.held, s)
	}
}

func (w *compactWrite) members(rows *memberRows, audience int64, subjects *set.Set) {
	for id := range subjects.All() {
		rows.subjects, rows.audiences = append(rows.subjects, w.subjects.Name(id)), append(rows.audiences, audience)
	}
}

func (w *compactWrite) grant(rows *grantRows, audience int64, s slot) {
	rows.audiences, rows.labels = append(rows.audiences, audience), append(rows.labels, w.labels[s.relation])
	rows.objects = append(rows.objects, w.objects.Name(s.object))
}

func (w *compactWrite) statements(b *pgx.Batch) {
	const (
		members = `unnest($1::text[]::{subject type}[], $2::bigint[]) r(s, a)`
		grants  = `unnest($1::bigint[], $2::text[], $3::text[]::{object type}[]) r(a, l, o)`
	)
	if r := w.revoked; r.audiences != nil {
		b.Queue(w.sql(`DELETE FROM {grants} t USING `+grants+` WHERE (t.audience, t.relation, t.{object}) = (r.a, r.l, r.o)`), r.audiences, r.labels, r.objects)
	}
	if r := w.left; r.audiences != nil {
		b.Queue(w.sql(`DELETE FROM {members} t USING `+members+` WHERE (t.{subject}, t.audience) = (r.s, r.a)`), r.subjects, r.audiences)
	}
	if w.emptied != nil {
		b.Queue(w.sql(`DELETE FROM {members} WHERE audience = ANY($1::bigint[])`), w.emptied)
	}
	// No ON CONFLICT: a row that is there already means an id was reused by hand, and must stop the write.
	if r := w.joined; r.audiences != nil {
		b.Queue(w.sql(`INSERT INTO {members} SELECT * FROM `+members), r.subjects, r.audiences)
	}
	if r := w.granted; r.audiences != nil {
		b.Queue(w.sql(`INSERT INTO {grants} SELECT * FROM `+grants), r.audiences, r.labels, r.objects)
	}
}

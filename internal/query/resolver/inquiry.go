package resolver

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/fgaindex/fgaindex/internal/catalog"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Question is what one request needs to know.
type Question struct {
	openfga.Premises
	User        string // empty when the question is about every subject of SubjectType
	SubjectType string // only without a User
	ObjectType  string
	Relations   []string // all that the answer depends on
	Higher      bool     // the answer must reflect every write acknowledged so far
	EndUser     bool     // the caller may learn nothing about objects that they are denied
	Confirm     bool     // OpenFGA must confirm what the index allows

	standIn bool   // for one of OpenFGA's own routes: nothing may be left out, and errors are OpenFGA's
	reason  Reason // set once the index is known not to do
}

// Outcome says where an answer came from and how far it holds.
type Outcome struct {
	Source   string     `json:"source" enum:"index,openfga"`
	Reason   Reason     `json:"fallback_reason,omitempty" doc:"Why OpenFGA answered."`
	Complete bool       `json:"complete" doc:"False when something that the user may see could be missing."`
	SyncedAt *time.Time `json:"synced_at" doc:"The index holds every write acknowledged before this time. Null if it was not consulted."`
	Missing  []string   `json:"missing_context,omitempty" doc:"Condition parameters without which something was left out."`
}

// Inquiry is one attempt to answer a Question.
type Inquiry struct {
	Question
	Outcome
	Store *Store
	Index *Index

	table       *catalog.Table // nil unless it can hold the subject
	subject     string         // the user's id
	conditional bool           // the subject is known to have candidates
	verdicts    map[tuple.Key]bool
}

// A question is asked again when the definition changes, when candidates turn up, and on a detour.
const maxAttempts = 6

// Ask calls answer until it succeeds on one source. Answer must return the errors of the Inquiry's methods.
func (s *Store) Ask(ctx context.Context, q Question, answer func(*Inquiry) error) (Outcome, error) {
	var (
		last Inquiry
		err  error
	)
	q.ModelID = cmp.Or(q.ModelID, s.pinned)
	for range maxAttempts {
		in := &Inquiry{Question: q, Store: s, Index: s.index.Load(), conditional: last.conditional, verdicts: map[tuple.Key]bool{}}
		in.Outcome = Outcome{Source: "index", Complete: true, SyncedAt: last.SyncedAt}
		if err = in.begin(ctx, errors.Is(err, errRedefined)); err == nil {
			err = answer(in)
		}
		last = *in
		reason, detoured := errors.AsType[detour](err)
		switch {
		case detoured:
			q.reason = Reason(reason)
		case errors.Is(err, errConditional):
			last.conditional = true
		case !errors.Is(err, errRedefined):
			return in.Outcome, err
		}
	}
	return last.Outcome, Unavailable("the index is changing; try again", err)
}

// begin chooses the source. The cached definition may choose the index, because Read checks it, but not OpenFGA.
func (in *Inquiry) begin(ctx context.Context, reload bool) error {
	switch {
	case in.reason == Database: // the model and the clock as last seen, and no tables to read
		last := *cmp.Or(in.Index, new(Index))
		last.Tables, in.Index, in.Reason = nil, &last, Database
	case in.Index == nil || reload || in.choose() != "":
		index, err := in.Store.Index(ctx)
		if err != nil {
			return in.failed(ctx, err)
		}
		in.Index = index
		in.Reason = in.choose()
	}
	if in.Reason == "" || in.Index.Pinned {
		in.ModelID = cmp.Or(in.ModelID, in.Index.ModelID)
	}
	if in.Reason == "" {
		return nil
	}
	in.Source = "openfga"
	return in.Store.Exists(ctx)
}

// failed lets OpenFGA's own routes go on without Postgres.
func (in *Inquiry) failed(ctx context.Context, err error) error {
	if in.standIn && ctx.Err() == nil {
		return detour(Database)
	}
	return err
}

func (in *Inquiry) choose() Reason {
	subjectType, userset := in.SubjectType, ""
	if in.User != "" {
		subjectType, in.subject, userset = tuple.Split(in.User)
	}
	table := in.Index.Table(subjectType, in.ObjectType)
	malformed := in.SubjectType == "" && !ValidUser(in.User)
	fits := table != nil && (in.User == "" || table.SubjectID.Holds(in.subject))
	if in.table = nil; fits && !malformed && userset == "" {
		in.table = table
	}
	switch {
	case in.reason != "":
		return in.reason
	case malformed:
		return Malformed
	case len(in.Tuples) > 0:
		return Contextual
	case in.Higher:
		return Consistency
	case userset != "":
		return Userset
	case !in.Index.Built():
		return Building
	case in.ModelID != "" && in.ModelID != in.Index.ModelID:
		return OtherModel
	case table == nil || slices.ContainsFunc(in.Relations, func(r string) bool { return !table.Serves(r) }):
		return NotIndexed
	case !fits:
		return SkippedIDs
	case !in.aboutNow():
		return Clock
	}
	return ""
}

// aboutNow allows for a caller that cuts its clock to whole seconds, and for a little skew.
func (in *Inquiry) aboutNow() bool {
	given, ok := in.parameters()[in.Index.ClockParam]
	if !ok || in.Index.ClockParam == "" {
		return true
	}
	var at time.Time
	return json.Unmarshal(given, &at) == nil && time.Since(at) < 2*time.Second && time.Until(at) < time.Second/2
}

func (in *Inquiry) parameters() map[string]json.RawMessage {
	parameters := map[string]json.RawMessage{}
	if in.Context != nil {
		_ = json.Unmarshal(in.Context, &parameters) // it is an object
	}
	return parameters
}

// Clocked gives the premises, with the time in their context if the index has a clock and the caller gave none.
func (in *Inquiry) Clocked() openfga.Premises {
	premises, parameters := in.Premises, in.parameters()
	if name := in.Index.ClockParam; name != "" && parameters[name] == nil {
		parameters[name], _ = time.Now().UTC().MarshalJSON()
		premises.Context, _ = json.Marshal(parameters) // its parts are JSON
	}
	return premises
}

// lacks records that the answer leaves something out, and the parameters that a failure blames.
func (in *Inquiry) lacks(failure string) {
	in.Complete = false
	in.Missing = append(in.Missing, openfga.MissingParameters(failure)...)
	slices.Sort(in.Missing)
	in.Missing = slices.Compact(in.Missing)
}

// ValidUser reports whether OpenFGA accepts the syntax of a subject: type:id, type:* or type:id#relation.
func ValidUser(user string) bool {
	typ, id, relation := tuple.Split(user)
	return len(user) <= 512 && ValidID(typ) && ValidID(id) && (ValidID(relation) || !strings.Contains(user, "#"))
}

// ValidObject reports whether OpenFGA accepts an id for an object of a type.
func ValidObject(typ, id string) bool {
	return ValidID(id) && id != tuple.Wildcard && utf8.RuneCountInString(typ+":"+id) <= 256
}

// ValidID reports whether text can be one part of a subject or an object.
func ValidID(id string) bool {
	return id != "" && utf8.ValidString(id) && !strings.ContainsAny(id, ":# ") && !strings.ContainsFunc(id, unicode.IsControl)
}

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
	openfga.Options
	User              string // empty when the question is about every subject of SubjectType
	SubjectType       string // only without a User
	ObjectType        string
	Relations         []string // all that the answer depends on
	HigherConsistency bool     // the answer must reflect every write acknowledged so far
	EndUser           bool     // the caller may learn nothing about objects that they are denied
	Restricted        bool     // the caller is an end user, and --unrestricted-end-users is off
	Confirm           bool     // OpenFGA must confirm what the index allows

	openFGARoute bool   // for one of OpenFGA's own routes: nothing may be left out, and errors are OpenFGA's
	reason       Reason // set once the index is known not to do
}

// Outcome says where an answer came from and how far it holds.
type Outcome struct {
	Source   string     `json:"source" enum:"index,openfga"`
	Reason   Reason     `json:"fallback_reason,omitempty" doc:"Why OpenFGA answered."`
	Complete bool       `json:"complete" doc:"False when something that the user may see could be missing."`
	SyncedAt *time.Time `json:"synced_at" doc:"The index holds every write acknowledged before this time. Null if it was not consulted."`
	Missing  []string   `json:"missing_context,omitempty" doc:"Condition parameters without which something was left out."`
}

// Attempt is one attempt to answer a Question.
type Attempt struct {
	Question
	Outcome
	Store *Store
	Index *Index

	table       *catalog.Table // nil unless it can hold the subject
	subject     string         // the user's id
	conditional bool           // the subject is known to have candidates
	verdicts    map[tuple.Key]bool
}

// A question is asked again when the definition changes, when candidates turn up, and on a fallback.
const maxAttempts = 6

// Resolve calls answer until it succeeds on one source. Answer must return the errors of the Attempt's methods.
func (s *Store) Resolve(ctx context.Context, q Question, answer func(*Attempt) error) (Outcome, error) {
	var (
		last Attempt
		err  error
	)
	q.ModelID = cmp.Or(q.ModelID, s.pinned)
	for range maxAttempts {
		a := &Attempt{Question: q, Store: s, Index: s.index.Load(), conditional: last.conditional, verdicts: map[tuple.Key]bool{}}
		a.Outcome = Outcome{Source: "index", Complete: true, SyncedAt: last.SyncedAt}
		if err = a.begin(ctx, errors.Is(err, errRedefined)); err == nil {
			err = answer(a)
		}
		last = *a
		reason, fellBack := errors.AsType[fallBack](err)
		switch {
		case fellBack:
			q.reason = Reason(reason)
		case errors.Is(err, errConditional):
			last.conditional = true
		case !errors.Is(err, errRedefined):
			return a.Outcome, err
		}
	}
	return last.Outcome, Unavailable("the index is changing; try again", err)
}

// begin chooses the source. The cached definition may choose the index, because Read checks it, but not OpenFGA.
func (a *Attempt) begin(ctx context.Context, reload bool) error {
	switch {
	case a.reason == Database: // the model and the clock as last seen, and no tables to read
		last := *cmp.Or(a.Index, new(Index))
		last.Tables, a.Index, a.Reason = nil, &last, Database
	case a.Index == nil || reload || a.choose() != "":
		index, err := a.Store.Index(ctx)
		if err != nil {
			return a.failed(ctx, err)
		}
		a.Index = index
		a.Reason = a.choose()
	}
	if a.Reason == "" || a.Index.Pinned {
		a.ModelID = cmp.Or(a.ModelID, a.Index.ModelID)
	}
	if a.Reason == "" {
		return nil
	}
	a.Source = "openfga"
	return a.Store.Exists(ctx)
}

// failed lets OpenFGA's own routes go on without Postgres.
func (a *Attempt) failed(ctx context.Context, err error) error {
	if a.openFGARoute && ctx.Err() == nil {
		return fallBack(Database)
	}
	return err
}

func (a *Attempt) choose() Reason {
	subjectType, userset := a.SubjectType, ""
	if a.User != "" {
		subjectType, a.subject, userset = tuple.Split(a.User)
	}
	table := a.Index.Table(subjectType, a.ObjectType)
	malformed := a.SubjectType == "" && !ValidUser(a.User)
	fits := table != nil && (a.User == "" || table.SubjectID.Holds(a.subject))
	if a.table = nil; fits && !malformed && userset == "" {
		a.table = table
	}
	switch {
	case a.reason != "":
		return a.reason
	case malformed:
		return Malformed
	case len(a.Tuples) > 0:
		return Contextual
	case a.HigherConsistency:
		return Consistency
	case userset != "":
		return Userset
	case !a.Index.Built():
		return Building
	case a.ModelID != "" && a.ModelID != a.Index.ModelID:
		return OtherModel
	case table == nil || slices.ContainsFunc(a.Relations, func(r string) bool { return !table.Serves(r) }):
		return NotIndexed
	case !fits:
		return SkippedIDs
	case !a.clockIsNow():
		return Clock
	}
	return ""
}

// clockIsNow allows for a caller that cuts its clock to whole seconds, and for a little skew.
func (a *Attempt) clockIsNow() bool {
	given, ok := a.parameters()[a.Index.ClockParam]
	if !ok || a.Index.ClockParam == "" {
		return true
	}
	var at time.Time
	return json.Unmarshal(given, &at) == nil && time.Since(at) < 2*time.Second && time.Until(at) < time.Second/2
}

func (a *Attempt) parameters() map[string]json.RawMessage {
	parameters := map[string]json.RawMessage{}
	if a.Context != nil {
		_ = json.Unmarshal(a.Context, &parameters) // it is an object
	}
	return parameters
}

// OptionsWithClock gives the options, with the time in their context if the index has a clock and the caller gave none.
func (a *Attempt) OptionsWithClock() openfga.Options {
	options, parameters := a.Options, a.parameters()
	if name := a.Index.ClockParam; name != "" && parameters[name] == nil {
		parameters[name], _ = time.Now().UTC().MarshalJSON()
		options.Context, _ = json.Marshal(parameters) // its parts are JSON
	}
	return options
}

// markIncomplete records that the answer leaves something out, and the parameters that a failure blames.
func (a *Attempt) markIncomplete(failure string) {
	a.Complete = false
	a.Missing = append(a.Missing, openfga.MissingParameters(failure)...)
	slices.Sort(a.Missing)
	a.Missing = slices.Compact(a.Missing)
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

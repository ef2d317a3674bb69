package resolver

import (
	"errors"
	"fmt"
	"net/http"
)

// Refusal is an error that is meant for the caller. It encodes as OpenFGA's own errors do.
type Refusal struct {
	Status  int    `json:"-"`
	Code    string `json:"code"`
	Message string `json:"message"`
	Cause   error  `json:"-"` // for the log alone
}

func (r *Refusal) Error() string {
	if r.Cause != nil {
		return r.Message + ": " + r.Cause.Error()
	}
	return r.Message
}

func (r *Refusal) Unwrap() error { return r.Cause }

// Invalid refuses a request that is wrong in itself.
func Invalid(format string, args ...any) *Refusal {
	return &Refusal{Status: http.StatusBadRequest, Code: "validation_error", Message: fmt.Sprintf(format, args...)}
}

// Unavailable refuses a request that may succeed later.
func Unavailable(message string, cause error) *Refusal {
	return &Refusal{Status: http.StatusServiceUnavailable, Code: "unavailable", Message: message, Cause: cause}
}

func noSuchStore(name string) *Refusal {
	return &Refusal{Status: http.StatusNotFound, Code: "store_id_not_found", Message: fmt.Sprintf("store %q does not exist, or is not served here", name)}
}

// Reason says why OpenFGA answered instead of the index.
type Reason string

// The reasons.
const (
	Stale       Reason = "stale"             // the index is behind for this subject
	Building    Reason = "building"          // there is no index yet
	Consistency Reason = "consistency"       // HIGHER_CONSISTENCY, and the index did not catch up in time
	Contextual  Reason = "contextual_tuples" // the request brings tuples of its own
	OtherModel  Reason = "model"             // the request names a model that the index was not built from
	NotIndexed  Reason = "not_indexed"       // a type or a relation is not indexed
	Userset     Reason = "userset"           // the subject is a userset
	Malformed   Reason = "malformed"         // OpenFGA will say what is wrong with the request
	Clock       Reason = "clock"             // the request's clock is not about now
	SkippedIDs  Reason = "skipped_ids"       // an id does not fit the type of its column
	Public      Reason = "public"            // a list of users for an object that is open to all
	Candidates  Reason = "candidates"        // too many conditional candidates to check one by one
	Condition   Reason = "condition_error"   // OpenFGA will say why a condition cannot be evaluated
	Database    Reason = "database"          // Postgres failed, or did not answer in time
)

// Reasons lists every reason.
var Reasons = []Reason{Stale, Building, Consistency, Contextual, OtherModel, NotIndexed, Userset,
	Malformed, Clock, SkippedIDs, Public, Candidates, Condition, Database}

// fallBack ends an attempt on the index and starts one on OpenFGA.
type fallBack Reason

func (d fallBack) Error() string { return "the index cannot answer: " + string(d) }

// These end an attempt and start another.
var (
	errRedefined   = errors.New("the index's definition keeps changing")
	errConditional = errors.New("the subject has conditional candidates")
)

// endsAttempt reports whether err asks Resolve for another attempt.
func endsAttempt(err error) bool {
	_, fellBack := errors.AsType[fallBack](err)
	return fellBack || errors.Is(err, errRedefined) || errors.Is(err, errConditional)
}

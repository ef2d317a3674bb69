package openfga

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	sdk "github.com/openfga/go-sdk"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// Options are what a question assumes beside the stored tuples. Every question goes past OpenFGA's caches.
type Options struct {
	ModelID string            // empty for the latest
	Context json.RawMessage   // a JSON object, or nil
	Tuples  []json.RawMessage // contextual tuples, as the caller spelled them
}

// TupleKeys is the wrapper that most routes put around contextual tuples.
type TupleKeys struct {
	Keys []json.RawMessage `json:"tuple_keys"`
}

// Object is an object as ListUsers spells it.
type Object struct {
	Type string `json:"type"`
	ID   string `json:"id"`
}

// UserFilter picks the subjects of a type or, with a relation, its usersets.
type UserFilter struct {
	Type     string `json:"type"`
	Relation string `json:"relation,omitempty"`
}

// User is a subject as ListUsers spells it. One field is set.
type User struct {
	Object   *Object     `json:"object,omitempty"`
	Userset  *Userset    `json:"userset,omitempty"`
	Wildcard *UserFilter `json:"wildcard,omitempty"`
}

// Userset is the subjects that have a relation on an object.
type Userset struct {
	Type     string `json:"type"`
	ID       string `json:"id"`
	Relation string `json:"relation"`
}

// ParseUser is the inverse of User.String.
func ParseUser(s string) User {
	switch typ, id, relation := tuple.Split(s); {
	case relation != "":
		return User{Userset: &Userset{typ, id, relation}}
	case id == tuple.Wildcard:
		return User{Wildcard: &UserFilter{Type: typ}}
	default:
		return User{Object: &Object{typ, id}}
	}
}

// String gives the subject as a tuple spells it.
func (u User) String() string {
	switch {
	case u.Object != nil:
		return u.Object.Type + ":" + u.Object.ID
	case u.Userset != nil:
		return u.Userset.Type + ":" + u.Userset.ID + "#" + u.Userset.Relation
	case u.Wildcard != nil:
		return u.Wildcard.Type + ":" + tuple.Wildcard
	default:
		return ""
	}
}

func (s *Store) listObjects(name, path string, p Options, user, relation, objectType string) sdk.APIExecutorRequest {
	return post(s, name, path, struct {
		Type        string          `json:"type"`
		Relation    string          `json:"relation"`
		User        string          `json:"user"`
		ModelID     string          `json:"authorization_model_id,omitempty"`
		Context     json.RawMessage `json:"context,omitempty"`
		Tuples      TupleKeys       `json:"contextual_tuples,omitzero"`
		Consistency string          `json:"consistency"`
	}{objectType, relation, user, p.ModelID, p.Context, TupleKeys{p.Tuples}, higherConsistency})
}

// ListObjects gives objects with their type. OpenFGA stops at its cap and at its deadline, and says nothing.
func (s *Store) ListObjects(ctx context.Context, p Options, user, relation, objectType string) ([]string, error) {
	answer, err := call[struct{ Objects []string }](ctx, s.client, s.listObjects("ListObjects", "/list-objects", p, user, relation, objectType))
	return answer.Objects, err
}

// StreamObjects is ListObjects without the cap. The stream still ends cleanly at OpenFGA's deadline.
// An error comes with the objects that arrived before it.
func (s *Store) StreamObjects(ctx context.Context, p Options, user, relation, objectType string) ([]string, error) {
	request := s.listObjects("StreamedListObjects", "/streamed-list-objects", p, user, relation, objectType)
	if err := s.client.admit(ctx, request.OperationName); err != nil {
		return nil, err
	}
	start := time.Now()
	objects, err := s.stream(ctx, request)
	err = s.client.observe(ctx, request.OperationName, start, err)

	var line struct {
		Error *sdk.Status `json:"error"`
	}
	refusal, whole := errors.AsType[*Error](err)
	if late, ok := errors.AsType[*sdk.StreamStatusError](err); ok {
		line.Error, refusal = late.Status, &Error{Status: http.StatusOK}
		refusal.Body, _ = json.Marshal(line) // it was JSON a moment ago
	} else if !whole || json.Unmarshal(refusal.Body, &line) != nil || line.Error == nil {
		return objects, err
	}
	refusal.Code, refusal.Message = StreamFailure, line.Error.GetMessage()
	return objects, refusal
}

// StreamFailure is the Code of an Error that a stream carried. Its status does not tell a bad request from a fault.
const StreamFailure = "stream_error"

func (s *Store) stream(ctx context.Context, request sdk.APIExecutorRequest) ([]string, error) {
	const bufferedLines = 256
	stream, err := s.client.api.ExecuteStreaming(ctx, request, bufferedLines)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	var objects []string
	for line := range stream.Results {
		var result struct{ Object string }
		if err := json.Unmarshal(line, &result); err != nil {
			return objects, err
		}
		objects = append(objects, result.Object)
	}
	return objects, <-stream.Errors
}

// ListUsers gives subjects as tuples spell them. OpenFGA stops at its cap and at its deadline, and says nothing.
func (s *Store) ListUsers(ctx context.Context, p Options, object Object, relation string, filters []UserFilter) ([]string, error) {
	answer, err := call[struct{ Users []User }](ctx, s.client, post(s, "ListUsers", "/list-users", struct {
		Object      Object            `json:"object"`
		Relation    string            `json:"relation"`
		Filters     []UserFilter      `json:"user_filters"`
		ModelID     string            `json:"authorization_model_id,omitempty"`
		Context     json.RawMessage   `json:"context,omitempty"`
		Tuples      []json.RawMessage `json:"contextual_tuples,omitempty"`
		Consistency string            `json:"consistency"`
	}{object, relation, filters, p.ModelID, p.Context, p.Tuples, higherConsistency}))
	users := make([]string, len(answer.Users))
	for i, u := range answer.Users {
		users[i] = u.String()
	}
	return users, err
}

var missingParameters = regexp.MustCompile(`missing context parameters '\[([^\]]*)\]'`)

// MissingParameters gives the condition parameters that a failure's message says the request lacks.
func MissingParameters(message string) []string {
	var names []string
	for _, m := range missingParameters.FindAllStringSubmatch(message, -1) {
		names = slices.AppendSeq(names, strings.FieldsSeq(m[1]))
	}
	return names
}

// IsConditionFailure reports whether a call failed because a condition could not be evaluated.
func IsConditionFailure(err error) bool {
	refusal, ok := errors.AsType[*Error](err)
	return ok && strings.Contains(refusal.Message, "failed to evaluate relationship condition")
}

// IsRouteMissing reports whether the server, or a gateway before it, does not have the route that was called.
func IsRouteMissing(err error) bool {
	refusal, ok := errors.AsType[*Error](err)
	return ok && (refusal.Status == http.StatusMethodNotAllowed || refusal.Status == http.StatusNotImplemented ||
		refusal.Code == "unimplemented" || refusal.Status == http.StatusNotFound && refusal.Code != StreamFailure && !IsStoreGone(err))
}

// IsBadRequest reports whether OpenFGA found fault with the question, rather than with itself or our credentials.
func IsBadRequest(err error) bool {
	refusal, ok := errors.AsType[*Error](err)
	return ok && refusal.Code != "" && refusal.Code != StreamFailure &&
		slices.Contains([]int{http.StatusBadRequest, http.StatusNotFound, http.StatusUnprocessableEntity}, refusal.Status)
}

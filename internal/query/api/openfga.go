package api

import (
	"bufio"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/fgaindex/fgaindex/internal/query/resolver"
	"github.com/fgaindex/fgaindex/internal/source/openfga"
)

// What goes on to OpenFGA is built from these, never copied from the body, so it is what was authorized.
type (
	listObjectsRequest struct {
		Type     string            `json:"type"`
		Relation string            `json:"relation"`
		User     string            `json:"user"`
		Tuples   openfga.TupleKeys `json:"contextual_tuples,omitempty"`
		premises
	}
	listObjectsResponse struct {
		Objects []string `json:"objects"`
	}
	streamedObject struct {
		Result struct {
			Object string `json:"object"`
		} `json:"result"`
	}
	listUsersRequest struct {
		Object   openfga.Object       `json:"object"`
		Relation string               `json:"relation"`
		Filters  []openfga.UserFilter `json:"user_filters"`
		Tuples   []json.RawMessage    `json:"contextual_tuples,omitempty"`
		premises
	}
	listUsersResponse struct {
		Users []openfga.User `json:"users"`
	}
)

func (s *server) objects(x *exchange) ([]string, error) {
	var body listObjectsRequest
	if err := decode(x, &body); err != nil {
		return nil, err
	}
	q, err := body.question(x, body.Tuples.Keys)
	if err != nil {
		return nil, err
	}
	if q.User, err = x.caller.Subject(body.User); err != nil {
		return nil, err
	}
	store, err := s.store(x, x.request.PathValue("store_id"))
	if err != nil {
		return nil, err
	}
	q.ObjectType = body.Type
	if err := keepToModel(x, store, &q); err != nil {
		return nil, err
	}
	ids, outcome, err := store.ListObjects(x.ctx, q, body.Relation)
	x.outcome = outcome
	objects := make([]string, len(ids))
	for i, id := range ids {
		objects[i] = body.Type + ":" + id
	}
	return objects, err
}

// keepToModel keeps an end user to the model in force: an older one may grant what the newer took away.
func keepToModel(x *exchange, store *resolver.Store, q *resolver.Question) error {
	if x.caller.User == "" || q.ModelID == "" {
		return nil
	}
	if current, err := store.InForce(x.ctx, q.ModelID); err != nil || current {
		q.ModelID = "" // a stale index's model may have been superseded
		return err
	}
	return x.caller.RequireService("name a model other than the one in force")
}

func (s *server) listObjects(x *exchange) error {
	objects, err := s.objects(x)
	return reply(x, listObjectsResponse{objects}, err)
}

// streamObjects has the whole list before it starts, because the headers say whether it is complete.
func (s *server) streamObjects(x *exchange) error {
	objects, err := s.objects(x)
	if refusal, ok := errors.AsType[*resolver.StreamRefusal](err); ok {
		x.send(refusal.Streamed.Status, refusal.Streamed.Body)
		return nil
	}
	if err != nil {
		return err
	}
	x.start(http.StatusOK, "application/json")
	var line streamedObject
	buffer := bufio.NewWriterSize(x.writer, 32<<10)
	encoder := json.NewEncoder(buffer)
	for _, line.Result.Object = range objects {
		_ = encoder.Encode(&line) // a client that has gone cannot be told
	}
	_ = buffer.Flush()
	return nil
}

func (s *server) listUsers(x *exchange) error {
	var body listUsersRequest
	if err := x.caller.RequireService("list an object's users"); err != nil {
		return err
	}
	if err := decode(x, &body); err != nil {
		return err
	}
	q, err := body.question(x, body.Tuples)
	if err != nil {
		return err
	}
	store, err := s.store(x, x.request.PathValue("store_id"))
	if err != nil {
		return err
	}
	q.ObjectType = body.Object.Type
	found, outcome, err := store.ListUsers(x.ctx, q, body.Object.ID, body.Relation, body.Filters)
	x.outcome = outcome
	users := make([]openfga.User, len(found))
	for i, user := range found {
		users[i] = openfga.ParseUser(user)
	}
	return reply(x, listUsersResponse{users}, err)
}

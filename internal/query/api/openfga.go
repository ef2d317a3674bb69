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
		commonFields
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
		commonFields
	}
	listUsersResponse struct {
		Users []openfga.User `json:"users"`
	}
)

func (s *server) objects(c *call) ([]string, error) {
	var body listObjectsRequest
	if err := decode(c, &body); err != nil {
		return nil, err
	}
	q, err := body.question(c, body.Tuples.Keys)
	if err != nil {
		return nil, err
	}
	if q.User, err = c.caller.Subject(body.User); err != nil {
		return nil, err
	}
	store, err := s.store(c, c.request.PathValue("store_id"))
	if err != nil {
		return nil, err
	}
	q.ObjectType = body.Type
	if err := keepToModel(c, store, &q); err != nil {
		return nil, err
	}
	ids, outcome, err := store.ListObjects(c.ctx, q, body.Relation)
	c.outcome = outcome
	objects := make([]string, len(ids))
	for i, id := range ids {
		objects[i] = body.Type + ":" + id
	}
	return objects, err
}

// keepToModel keeps an end user to the model in force: an older one may grant what the newer took away.
func keepToModel(c *call, store *resolver.Store, q *resolver.Question) error {
	if c.caller.User == "" || q.ModelID == "" {
		return nil
	}
	if current, err := store.InForce(c.ctx, q.ModelID); err != nil || current {
		q.ModelID = "" // a stale index's model may have been superseded
		return err
	}
	return c.caller.RequireService("name a model other than the one in force")
}

func (s *server) listObjects(c *call) error {
	objects, err := s.objects(c)
	return reply(c, listObjectsResponse{objects}, err)
}

// streamObjects has the whole list before it starts, because the headers say whether it is complete.
func (s *server) streamObjects(c *call) error {
	objects, err := s.objects(c)
	if refusal, ok := errors.AsType[*resolver.StreamRefusal](err); ok {
		c.send(refusal.Streamed.Status, refusal.Streamed.Body)
		return nil
	}
	if err != nil {
		return err
	}
	c.start(http.StatusOK, "application/json")
	var line streamedObject
	buffer := bufio.NewWriterSize(c.writer, 32<<10)
	encoder := json.NewEncoder(buffer)
	for _, line.Result.Object = range objects {
		_ = encoder.Encode(&line) // a client that has gone cannot be told
	}
	_ = buffer.Flush()
	return nil
}

func (s *server) listUsers(c *call) error {
	var body listUsersRequest
	if err := c.caller.RequireService("list an object's users"); err != nil {
		return err
	}
	if err := decode(c, &body); err != nil {
		return err
	}
	q, err := body.question(c, body.Tuples)
	if err != nil {
		return err
	}
	store, err := s.store(c, c.request.PathValue("store_id"))
	if err != nil {
		return err
	}
	q.ObjectType = body.Object.Type
	found, outcome, err := store.ListUsers(c.ctx, q, body.Object.ID, body.Relation, body.Filters)
	c.outcome = outcome
	users := make([]openfga.User, len(found))
	for i, user := range found {
		users[i] = openfga.ParseUser(user)
	}
	return reply(c, listUsersResponse{users}, err)
}

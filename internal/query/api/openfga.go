package api

import (
	"bufio"
	"encoding/json"
	"errors"
	"net/http"
	"reflect"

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

// openFGARoutes are the routes under /stores/{store_id} that queryapi answers itself.
func (s *server) openFGARoutes() []route {
	return []route{
		storeRoute[checkRequest, checkResponse]("check", "/check", "OpenFGA's Check", s.check),
		storeRoute[batchCheckRequest, batchCheckResponse]("batch-check", "/batch-check", "OpenFGA's BatchCheck", s.batchCheck),
		storeRoute[listObjectsRequest, listObjectsResponse]("list-objects", "/list-objects", "OpenFGA's ListObjects, without its cap", s.listObjects),
		storeRoute[listObjectsRequest, streamedObject]("streamed-list-objects", "/streamed-list-objects",
			"OpenFGA's StreamedListObjects: one such object a line", s.streamObjects),
		storeRoute[listUsersRequest, listUsersResponse]("list-users", "/list-users", "OpenFGA's ListUsers, without its cap; for services", s.listUsers),
		storeRoute[resourceSearchRequest, resourceSearchResponse]("search-resource", "/access/v1/search/resource",
			"AuthZEN's resource search, with paging", s.searchResources),
		storeRoute[audiencesRequest, audiencesResponse]("audiences", "/audiences", "The audiences by which to filter a user's search", s.audiences),
	}
}

func storeRoute[Request, Response any](name, path, summary string, handle func(*call) error) route {
	return route{
		name: name, method: http.MethodPost, path: "/stores/{store_id}" + path, summary: summary, handle: handle,
		body: reflect.TypeFor[Request](), response: reflect.TypeFor[Response](),
	}
}

// objects gives ids without their type.
func (s *server) objects(c *call, body listObjectsRequest, query resolver.ObjectQuery) ([]string, error) {
	store, q, err := s.storeQuestion(c, body.commonFields, body.Tuples.Keys)
	if err != nil {
		return nil, err
	}
	q.ObjectType = body.Type
	q.User, err = s.admit(c, store, body.User, body.Type, query.Relation)
	if err != nil {
		return nil, err
	}
	ids, outcome, err := store.ListObjects(c.ctx, q, query)
	c.outcome = outcome
	return ids, err
}

// allObjects answers the body of list-objects, with types.
func (s *server) allObjects(c *call) ([]string, error) {
	var body listObjectsRequest
	if err := decode(c, &body); err != nil {
		return nil, err
	}
	ids, err := s.objects(c, body, resolver.ObjectQuery{Relation: body.Relation})
	objects := make([]string, len(ids))
	for i, id := range ids {
		objects[i] = body.Type + ":" + id
	}
	return objects, err
}

func (s *server) listObjects(c *call) error {
	objects, err := s.allObjects(c)
	return reply(c, listObjectsResponse{objects}, err)
}

const streamBufferBytes = 32 << 10

// streamObjects has the whole list before it starts, because the headers say whether it is complete.
func (s *server) streamObjects(c *call) error {
	objects, err := s.allObjects(c)
	if refusal, ok := errors.AsType[*resolver.StreamRefusal](err); ok {
		c.send(refusal.Streamed.Status, refusal.Streamed.Body)
		return nil
	}
	if err != nil {
		return err
	}
	c.start(http.StatusOK, "application/json")
	var line streamedObject
	buffer := bufio.NewWriterSize(c.writer, streamBufferBytes)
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
	store, q, err := s.storeQuestion(c, body.commonFields, body.Tuples)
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

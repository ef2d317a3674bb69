package testenv

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"slices"

	"github.com/openfga/language/pkg/go/transformer"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/fgaindex/fgaindex/internal/tuple"
)

// pageSize is the most tuples that OpenFGA reads or writes in one request.
const pageSize = 100

// Store is one store of an OpenFGA server. Every question is asked of its latest model.
type Store struct {
	Server  *OpenFGA
	ID      string
	ModelID string // the model written last
}

// NewStore creates a store, with the model unless dsl is empty.
func (s *OpenFGA) NewStore(ctx context.Context, name, dsl string) (*Store, error) {
	var created struct{ ID string }
	if err := s.Call(ctx, http.MethodPost, "/stores", map[string]string{"name": name}, &created); err != nil {
		return nil, err
	}
	store := &Store{Server: s, ID: created.ID}
	if dsl != "" {
		if _, err := store.WriteModel(ctx, dsl); err != nil {
			return nil, err
		}
	}
	return store, s.AwaitReplica(ctx)
}

// DeleteStore deletes the store.
func (s *Store) DeleteStore(ctx context.Context) error {
	return s.Server.Call(ctx, http.MethodDelete, "/stores/"+s.ID, nil, nil)
}

// Post calls one of the store's routes, such as "list-objects", as OpenFGA.Call does.
func (s *Store) Post(ctx context.Context, route string, request, response any) error {
	return s.Server.Call(ctx, http.MethodPost, "/stores/"+s.ID+"/"+route, request, response)
}

// WriteModel writes a model given in the DSL and gives its id.
func (s *Store) WriteModel(ctx context.Context, dsl string) (string, error) {
	model, err := transformer.TransformDSLToJSON(dsl)
	if err != nil {
		return "", err
	}
	return s.writeModel(ctx, []byte(model))
}

// WriteModularModel writes a model made of modules, given as file name → DSL, and gives its id.
func (s *Store) WriteModularModel(ctx context.Context, files map[string]string) (string, error) {
	var modules []transformer.ModuleFile
	for _, name := range slices.Sorted(maps.Keys(files)) {
		modules = append(modules, transformer.ModuleFile{Name: name, Contents: files[name]})
	}
	model, err := transformer.TransformModuleFilesToModel(modules, "1.2")
	if err != nil {
		return "", err
	}
	encoded, err := protojson.Marshal(model)
	if err != nil {
		return "", err
	}
	return s.writeModel(ctx, encoded)
}

func (s *Store) writeModel(ctx context.Context, model json.RawMessage) (string, error) {
	var written struct {
		ID string `json:"authorization_model_id"`
	}
	if err := s.Post(ctx, "authorization-models", model, &written); err != nil {
		return "", err
	}
	s.ModelID = written.ID
	return written.ID, s.Server.AwaitReplica(ctx)
}

// Write adds tuples, 100 to a request.
func (s *Store) Write(ctx context.Context, tuples ...tuple.Tuple) error {
	for chunk := range slices.Chunk(tuples, pageSize) {
		if err := s.Apply(ctx, chunk, nil); err != nil {
			return err
		}
	}
	return nil
}

// Delete removes tuples, 100 to a request.
func (s *Store) Delete(ctx context.Context, keys ...tuple.Key) error {
	for chunk := range slices.Chunk(keys, pageSize) {
		if err := s.Apply(ctx, nil, chunk); err != nil {
			return err
		}
	}
	return nil
}

// Apply adds and removes tuples in one atomic request.
func (s *Store) Apply(ctx context.Context, writes []tuple.Tuple, deletes []tuple.Key) error {
	var request struct {
		Writes  wireTuples `json:"writes,omitzero"`
		Deletes wireTuples `json:"deletes,omitzero"`
	}
	request.Writes = toWire(writes)
	for _, key := range deletes {
		request.Deletes.Keys = append(request.Deletes.Keys, wireTuple{Key: key})
	}
	return s.Post(ctx, "write", request, nil)
}

// Check asks OpenFGA, past its caches, whether key holds.
func (s *Store) Check(ctx context.Context, key tuple.Key) (bool, error) {
	return s.CheckWith(ctx, key, "")
}

// CheckWith is Check with a request's context, a JSON object or empty, and contextual tuples.
func (s *Store) CheckWith(ctx context.Context, key tuple.Key, requestContext string, contextual ...tuple.Tuple) (bool, error) {
	request := struct {
		Key         tuple.Key       `json:"tuple_key"`
		Context     json.RawMessage `json:"context,omitempty"`
		Contextual  wireTuples      `json:"contextual_tuples,omitzero"`
		Consistency string          `json:"consistency"`
	}{key, json.RawMessage(requestContext), toWire(contextual), "HIGHER_CONSISTENCY"}
	var response struct{ Allowed bool }
	err := s.Post(ctx, "check", request, &response)
	return response.Allowed, err
}

// ListObjects asks OpenFGA, past its caches, for the objects on which a user has a relation.
// The server cuts the list at its cap and at its deadline, and does not say so.
func (s *Store) ListObjects(ctx context.Context, user, relation, objectType, requestContext string) ([]string, error) {
	request := struct {
		User        string          `json:"user"`
		Relation    string          `json:"relation"`
		Type        string          `json:"type"`
		Context     json.RawMessage `json:"context,omitempty"`
		Consistency string          `json:"consistency"`
	}{user, relation, objectType, json.RawMessage(requestContext), "HIGHER_CONSISTENCY"}
	var response struct{ Objects []string }
	err := s.Post(ctx, "list-objects", request, &response)
	return response.Objects, err
}

// Tuples reads every tuple in the store.
func (s *Store) Tuples(ctx context.Context) ([]tuple.Tuple, error) {
	request := struct {
		PageSize int    `json:"page_size"`
		Token    string `json:"continuation_token"`
	}{PageSize: pageSize}
	var tuples []tuple.Tuple
	for {
		var page struct {
			Tuples []struct{ Key wireTuple }
			Token  string `json:"continuation_token"`
		}
		if err := s.Post(ctx, "read", request, &page); err != nil {
			return nil, err
		}
		for _, stored := range page.Tuples {
			tuples = append(tuples, stored.Key.tuple())
		}
		if request.Token = page.Token; page.Token == "" {
			return tuples, nil
		}
	}
}

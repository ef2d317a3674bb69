package openfga

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"time"

	sdk "github.com/openfga/go-sdk"
)

// Store is one store of a server.
type Store struct {
	ID     string
	client *Client
}

// Store names a store without contacting the server.
func (c *Client) Store(id string) *Store { return &Store{ID: id, client: c} }

// Stores gives the id of every store of the server.
func (c *Client) Stores(ctx context.Context) ([]string, error) {
	var all []string
	for token := ""; ; {
		page, err := call[struct {
			Stores []struct{ ID string }
			Token  string `json:"continuation_token"`
		}](ctx, c, sdk.APIExecutorRequest{
			OperationName: "ListStores", Method: http.MethodGet, Path: "/stores",
			QueryParameters: url.Values{"page_size": {"100"}, "continuation_token": {token}},
		})
		if err != nil {
			return nil, err
		}
		for _, store := range page.Stores {
			all = append(all, store.ID)
		}
		if token = page.Token; token == "" {
			return all, nil
		}
	}
}

func (s *Store) get(name, path string, query url.Values) sdk.APIExecutorRequest {
	return sdk.APIExecutorRequest{
		OperationName: name, Method: http.MethodGet, Path: "/stores/{store_id}" + path,
		PathParameters: map[string]string{"store_id": s.ID}, QueryParameters: query,
	}
}

func post[T any](s *Store, name, path string, body T) sdk.APIExecutorRequest {
	request := s.get(name, path, nil)
	request.Method, request.Body = http.MethodPost, body
	return request
}

// Ping checks that the store exists, which no other call does: a missing store looks empty,
// and a deleted one keeps answering. It returns a time that is not ahead of the server's clock.
func (s *Store) Ping(ctx context.Context) (time.Time, error) {
	response, err := s.client.execute(ctx, s.get("GetStore", "", nil))
	if IsStoreGone(err) {
		return time.Time{}, fmt.Errorf("store %s does not exist; check --store-id: %w", s.ID, err)
	}
	if err != nil {
		return time.Time{}, err
	}
	if date, err := http.ParseTime(response.Headers.Get("Date")); err == nil {
		return date, nil
	}
	return time.Now(), nil
}

// Model is an authorization model as OpenFGA sends it.
type Model struct {
	ID   string
	JSON json.RawMessage
}

// Model fetches a model, or the latest when id is empty.
func (s *Store) Model(ctx context.Context, id string) (Model, error) {
	request := s.get("ReadAuthorizationModels", "/authorization-models", url.Values{"page_size": {"1"}})
	if id != "" {
		request = s.get("ReadAuthorizationModel", "/authorization-models/"+url.PathEscape(id), nil)
	}
	answer, err := call[struct {
		Pinned json.RawMessage   `json:"authorization_model"`
		Latest []json.RawMessage `json:"authorization_models"`
	}](ctx, s.client, request)
	switch {
	case hasCode(err, "authorization_model_not_found"):
		return Model{}, fmt.Errorf("store %s has %w with the id %s; check --model-id", s.ID, ErrNoModel, id)
	case err != nil:
		return Model{}, err
	case id != "":
		return Model{ID: id, JSON: answer.Pinned}, nil
	case len(answer.Latest) == 0:
		return Model{}, fmt.Errorf("store %s has %w; write one first", s.ID, ErrNoModel)
	}
	var latest struct{ ID string }
	if err := json.Unmarshal(answer.Latest[0], &latest); err != nil {
		return Model{}, fmt.Errorf("cannot read the latest model: %w", err)
	}
	return Model{ID: latest.ID, JSON: answer.Latest[0]}, nil
}

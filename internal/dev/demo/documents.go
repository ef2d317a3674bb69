package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
)

// call posts to one of OpenFGA's routes, on queryapi.
func call[T any](ctx context.Context, s *stack, route string, body map[string]any) (answer T, _ http.Header, _ error) {
	encoded, _ := json.Marshal(body) // it is plain data
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.queryURL+"/stores/"+s.store.ID+route, bytes.NewReader(encoded))
	if err != nil {
		return answer, nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer, nil, err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		text, _ := io.ReadAll(response.Body)
		return answer, nil, fmt.Errorf("%s: %s", route, text)
	}
	err = json.NewDecoder(response.Body).Decode(&answer)
	return answer, response.Header, err
}

func documentKey(id, relation, user string) map[string]string {
	return map[string]string{"object": "document:" + id, "relation": relation, "user": "user:" + user}
}

// shareDocument writes through queryapi, which answers once the index holds the tuple. So the next read needs no wait.
func (s *stack) shareDocument(ctx context.Context, id, user string) error {
	writes := map[string]any{"tuple_keys": []map[string]string{documentKey(id, "viewer", user)}, "on_duplicate": "ignore"}
	_, header, err := call[struct{}](ctx, s, "/write", map[string]any{"writes": writes})
	if err == nil && header.Get("Fgaindex-Indexed") != "true" {
		err = errors.New("the document is shared, but the index has not caught up yet")
	}
	return err
}

// require fails unless the request's user has a relation on its document. A hidden button is no protection.
func (p *page) require(r *http.Request, relation string) error {
	key := documentKey(r.FormValue("id"), relation, r.FormValue("user"))
	check, _, err := call[struct{ Allowed bool }](r.Context(), p.stack, "/check", map[string]any{"tuple_key": key})
	if err == nil && !check.Allowed {
		err = fmt.Errorf("%s lacks %s on this document", key["user"], relation)
	}
	return err
}

func isPerson(id string) bool {
	return slices.ContainsFunc(people, func(p person) bool { return p.ID == id })
}

func (p *page) shareWith(r *http.Request) error {
	if !isPerson(r.FormValue("with")) {
		return errors.New("no such user")
	}
	if err := p.require(r, "can_share"); err != nil {
		return err
	}
	return p.shareDocument(r.Context(), r.FormValue("id"), r.FormValue("with"))
}

func (p *page) rename(r *http.Request) error {
	title := strings.TrimSpace(r.FormValue("title"))
	if title == "" {
		return errors.New("a document needs a title")
	}
	if err := p.require(r, "can_edit"); err != nil {
		return err
	}
	_, err := p.db.Exec(r.Context(), "UPDATE documents SET title = $1 WHERE id = $2", title, r.FormValue("id"))
	return err
}

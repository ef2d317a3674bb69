package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"log"
	"net/http"
	"os"
)

func writeOwner(ctx context.Context, user, id string) error {
	key := map[string]string{"object": "document:" + id, "relation": "owner", "user": "user:" + user}
	body := must(json.Marshal(map[string]map[string][]map[string]string{"writes": {"tuple_keys": {key}}}))
	url := os.Getenv("FGA_API_URL") + "/stores/" + os.Getenv("FGA_STORE_ID") + "/write"
	response := must(http.DefaultClient.Do(must(http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body)))))
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return errors.New(response.Status)
	}
	return nil
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

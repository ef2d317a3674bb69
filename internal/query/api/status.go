package api

import (
	"encoding/json"

	"github.com/fgaindex/fgaindex/internal/config"
)

type health struct {
	Status string `json:"status"`
}

func healthy(c *call) error { return reply(c, health{"ok"}, nil) }

// ready does not wait for the index, which OpenFGA stands in for, nor for OpenFGA, which a fresh index does without.
func (s *server) ready(c *call) error { return reply(c, health{"ok"}, s.stores.Pool.Ping(c.ctx)) }

type status struct {
	Version      string        `json:"version"`
	MaxStaleness string        `json:"max_staleness"`
	Listings     []string      `json:"listings"`
	Stores       []storeStatus `json:"stores" doc:"The listed stores, and those discovered so far."`
}

type storeStatus struct {
	ID     string          `json:"store_id"`
	Tenant string          `json:"tenant"`
	Schema string          `json:"schema"`
	Index  json.RawMessage `json:"index" doc:"The row of the schema's status view; null if that cannot be read."`
	Error  string          `json:"error,omitempty"`
}

func (s *server) status(c *call) error {
	if err := c.caller.RequireService("read the status"); err != nil {
		return err
	}
	answer := status{Version: config.Version, MaxStaleness: s.settings.MaxStaleness.String(), Listings: []string{}, Stores: []storeStatus{}}
	for _, l := range s.listings {
		answer.Listings = append(answer.Listings, l.Name)
	}
	for _, store := range s.stores.Known() {
		entry := storeStatus{ID: store.ID, Tenant: store.Tenant, Schema: string(store.Schema)}
		if err := s.stores.Pool.QueryRow(c.ctx, store.Schema.SQL("SELECT to_json(s) FROM {schema}.status s")).Scan(&entry.Index); err != nil {
			entry.Error = err.Error()
		}
		answer.Stores = append(answer.Stores, entry)
	}
	return reply(c, answer, nil)
}

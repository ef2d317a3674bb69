package api

import (
	"encoding/json"

	"github.com/fgaindex/fgaindex/internal/config"
)

type health struct {
	Status string `json:"status"`
}

func healthy(c *call) error { return reply(c, health{"ok"}, nil) }

// ready succeeds while anything can be served. A fresh index needs no OpenFGA, and OpenFGA's routes need no Postgres.
func (s *server) ready(c *call) error {
	degraded, err := s.stores.Ready(c.ctx)
	if degraded {
		return reply(c, health{"degraded"}, err)
	}
	return reply(c, health{"ok"}, err)
}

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
		var err error
		entry.Index, err = store.Status(c.ctx)
		if err != nil {
			entry.Error = err.Error()
		}
		answer.Stores = append(answer.Stores, entry)
	}
	return reply(c, answer, nil)
}

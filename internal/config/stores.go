package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	ulids "github.com/oklog/ulid/v2"
)

// Store is one OpenFGA store and the schema that holds its index.
type Store struct {
	ID      string `yaml:"id"`
	Schema  string `yaml:"schema"`
	ModelID string `yaml:"model-id"` // empty to follow the latest
	Name    string `yaml:"name"`     // the tenant's name, if it has one
}

// SchemaOf gives the schema of a discovered store, or of a listed one that names none.
func (c *Common) SchemaOf(storeID string) string { return c.Schema + "_" + strings.ToLower(storeID) }

// RequireStore fails unless a store is named, listed or to be discovered.
func (c *Common) RequireStore() error {
	if !c.DiscoverStores && c.Stores[0].ID == "" {
		return errors.New("no store is set: give --store-id or FGA_STORE_ID, list stores in the config file, or use --discover-stores")
	}
	return nil
}

// resolveStores fills Stores. A store-id from a stronger source than the list or the discovery
// picks one of their stores, with the schema that it has there.
func (c *Common) resolveStores(from origins) error {
	if err := c.checkListed(); err != nil {
		return err
	}
	if c.DiscoverStores {
		if _, err := parseSchema(c.SchemaOf(ulids.Zero.String())); err != nil {
			return fmt.Errorf("discover-stores adds each store's id to the schema: %w", err)
		}
		if from["discover-stores"] > from["store-id"] {
			c.StoreID = ""
		}
	}
	several := c.DiscoverStores || len(c.Stores) > 0
	switch {
	case !several:
		c.Stores = []Store{{ID: c.StoreID, Schema: c.Schema, ModelID: c.ModelID}}
	case c.StoreID != "":
		return c.pickStore(from)
	case c.ModelID != "":
		return errors.New("model-id pins the model of one store: add --store-id, or put model-id in that store's entry under stores")
	}
	return nil
}

func (c *Common) pickStore(from origins) error {
	if from["store-id"] == fromFile || c.DiscoverStores && from["store-id"] == from["discover-stores"] {
		return errors.New("store-id names one store, but stores or discover-stores is set beside it: keep one of them")
	}
	store := Store{ID: c.StoreID, Schema: c.SchemaOf(c.StoreID)}
	if i := slices.IndexFunc(c.Stores, func(s Store) bool { return s.ID == c.StoreID }); i >= 0 {
		store = c.Stores[i]
	} else if !c.DiscoverStores {
		return fmt.Errorf("store %s is not under stores in the config file: add it there, or unset --store-id and FGA_STORE_ID", c.StoreID)
	}
	store.ModelID = cmp.Or(c.ModelID, store.ModelID)
	c.Stores, c.DiscoverStores, c.ModelID, c.Schema = []Store{store}, false, store.ModelID, store.Schema
	return nil
}

func (c *Common) checkListed() error {
	seen := map[[2]string]int{}
	for i := range c.Stores {
		s := &c.Stores[i]
		if err := c.complete(s); err != nil {
			return fmt.Errorf("entry %d of stores: %w", i+1, err)
		}
		for _, key := range [][2]string{{"id", s.ID}, {"schema", s.Schema}, {"name", s.Name}} {
			if first := seen[key]; first > 0 && key[1] != "" {
				return fmt.Errorf("entries %d and %d of stores have the same %s, %q: each store needs its own", first, i+1, key[0], key[1])
			}
			seen[key] = i + 1
		}
	}
	return nil
}

func (c *Common) complete(s *Store) (err error) {
	if s.ID == "" {
		return errors.New("it has no id: add the store's id")
	}
	s.ID, err = parseULID(s.ID)
	if err == nil && s.ModelID != "" {
		s.ModelID, err = parseULID(s.ModelID)
	}
	if err != nil {
		return err
	}
	s.Schema, err = parseSchema(cmp.Or(s.Schema, c.SchemaOf(s.ID)))
	return err
}

// SeveralStores reports whether the settings name tenants, and not one store.
func (c *Common) SeveralStores() bool { return c.DiscoverStores || len(c.Stores) > 1 }

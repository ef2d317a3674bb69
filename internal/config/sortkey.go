package config

import (
	"cmp"
	"fmt"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/fgaindex/fgaindex/internal/catalog"
)

var sortKey = parser[catalog.SortKey]{"type=schema.table.column", catalog.ParseSortKey}

// addSortKey reads the file's other form of a sort key: a mapping.
func (x *Indexer) addSortKey(n *yaml.Node) error {
	var entry struct {
		Type   string `yaml:"type"`
		Table  string `yaml:"table"`
		ID     string `yaml:"id"`
		Column string `yaml:"column"`
		Where  string `yaml:"where"`
	}
	if err := decodeStrictly("sort-key", n, &entry); err != nil {
		return err
	}
	names, ok := catalog.SplitName(entry.Table)
	if !ok || len(names) > 2 || entry.Type == "" || entry.Column == "" {
		return fmt.Errorf("line %d: a sort-key needs a type, a table and a column, such as {type: document, table: public.documents, column: created_at}", n.Line)
	}
	if len(names) == 1 {
		names = []string{catalog.DefaultSortSchema, names[0]}
	}
	x.SortKeys = append(x.SortKeys, catalog.SortKey{
		ObjectType: entry.Type, Schema: names[0], Table: names[1], Column: entry.Column, Where: entry.Where,
		IDColumn: cmp.Or(entry.ID, catalog.DefaultSortIDColumn),
	})
	return nil
}

// checkSortKeys also drops those that are given twice.
func (x *Indexer) checkSortKeys() error {
	var keys []catalog.SortKey
	for _, k := range x.SortKeys {
		indexes := func(t catalog.Target) bool { return t.ObjectType == k.ObjectType }
		sameName := func(o catalog.SortKey) bool { return o.ObjectType == k.ObjectType && o.Column == k.Column }
		switch {
		case len(x.Index) > 0 && !slices.ContainsFunc(x.Index, indexes):
			return fmt.Errorf("sort-key names the type %q, which is not in index: correct it or remove it", k.ObjectType)
		case slices.Contains(keys, k):
		case slices.ContainsFunc(keys, sameName):
			return fmt.Errorf("sort-key has two keys of %s with the column %s, and their functions would have one name: keep one", k.ObjectType, k.Column)
		default:
			keys = append(keys, k)
		}
	}
	x.SortKeys = keys
	return nil
}

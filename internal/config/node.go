package config

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// entry is one key of a YAML mapping.
type entry struct {
	key   string
	line  int
	value *yaml.Node
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.ShortTag() == "!!null" }

// entriesOf lists a mapping, with what << merges into it, in the order of the file.
func entriesOf(name string, n *yaml.Node) ([]entry, error) {
	if isNull(n) {
		return nil, nil
	}
	if n.Kind != yaml.MappingNode {
		return nil, fmt.Errorf("line %d: %s must hold lines of the form key: value, with a space after the colon", n.Line, name)
	}
	lines := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := pair[0]
		if first, repeated := lines[key.Value]; repeated {
			return nil, fmt.Errorf("line %d: %s is already set on line %d: keep one", key.Line, key.Value, first)
		}
		lines[key.Value] = key.Line
	}
	var values map[string]yaml.Node
	if err := n.Decode(&values); err != nil {
		return nil, fmt.Errorf("line %d: %s has a key that is not plain text, or a bad << merge: correct it", n.Line, name)
	}
	var entries []entry
	for key, value := range values {
		line, own := lines[key]
		if !own {
			line = value.Line
		}
		entries = append(entries, entry{key, line, resolve(&value)})
	}
	slices.SortFunc(entries, func(a, b entry) int { return a.line - b.line })
	return entries, nil
}

func unknownKey(e entry, suggestion, otherwise string) error {
	key := e.key
	if i := strings.IndexAny(key, ":="); i >= 0 { // a value ran into its key, and may be a secret
		return fmt.Errorf("line %d: write %s: value, with a space after the colon", e.line, key[:i])
	}
	if suggestion != "" {
		return fmt.Errorf("line %d: unknown key %q: did you mean %q?", e.line, key, suggestion)
	}
	return fmt.Errorf("line %d: unknown key %q: %s", e.line, key, otherwise)
}

// decodeStrictly fills a structure, and refuses keys that it has no field for.
func decodeStrictly[T any](name string, n *yaml.Node, into *T) error {
	n, err := conform(name, n, reflect.TypeFor[T]())
	if err != nil {
		return err
	}
	if err := n.Decode(into); err != nil {
		return fmt.Errorf("%s: %s", name, oneLine(strings.TrimPrefix(err.Error(), "yaml: unmarshal errors:")))
	}
	return nil
}

// conform checks a node against a type. It gives a copy with text trimmed, and with text between
// commas made into a list where the type wants one.
func conform(name string, n *yaml.Node, t reflect.Type) (*yaml.Node, error) {
	if n = resolve(n); isNull(n) || reflect.PointerTo(t).Implements(reflect.TypeFor[yaml.Unmarshaler]()) {
		return n, nil
	}
	switch t.Kind() {
	case reflect.Pointer:
		return conform(name, n, t.Elem())
	case reflect.Struct, reflect.Map:
		return conformKeys(name, n, t)
	case reflect.Slice:
		return conformList(name, n, t.Elem())
	default:
		if n.Kind != yaml.ScalarNode {
			return nil, fmt.Errorf("line %d: %s takes one value, not a list or keys: check the indentation", n.Line, name)
		}
		trimmed := *n
		trimmed.Value = strings.TrimFunc(n.Value, isPadding)
		return &trimmed, nil
	}
}

func textNode(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: s} }

func conformList(name string, n *yaml.Node, element reflect.Type) (*yaml.Node, error) {
	list := &yaml.Node{Kind: yaml.SequenceNode, Line: n.Line}
	if n.Kind == yaml.ScalarNode && element.Kind() == reflect.String {
		for _, item := range splitList(n.Value) {
			list.Content = append(list.Content, textNode(item))
		}
		return list, nil
	}
	if n.Kind != yaml.SequenceNode {
		return nil, fmt.Errorf("line %d: %s must be a list: start each item with a dash and a space", n.Line, name)
	}
	for _, item := range n.Content {
		item, err := conform("an item of "+name, item, element)
		if err != nil {
			return nil, err
		}
		list.Content = append(list.Content, item)
	}
	return list, nil
}

func conformKeys(name string, n *yaml.Node, t reflect.Type) (*yaml.Node, error) {
	entries, err := entriesOf(name, n)
	if err != nil {
		return nil, err
	}
	mapping := &yaml.Node{Kind: yaml.MappingNode, Line: n.Line}
	for _, e := range entries {
		valueType, err := typeOf(e, t)
		if err != nil {
			return nil, err
		}
		value, err := conform(e.key, e.value, valueType)
		if err != nil {
			return nil, err
		}
		mapping.Content = append(mapping.Content, textNode(e.key), value)
	}
	return mapping, nil
}

// typeOf gives the type of an entry's value in a map or struct.
func typeOf(e entry, t reflect.Type) (reflect.Type, error) {
	if t.Kind() == reflect.Map {
		if isNull(e.value) {
			return nil, fmt.Errorf("line %d: %s has no value: give it one, or remove the line", e.line, e.key)
		}
		return t.Elem(), nil
	}
	var keys []string
	for field := range t.Fields() {
		if key, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); key != "" && key != "-" {
			if keys = append(keys, key); key == e.key {
				return field.Type, nil
			}
		}
	}
	return nil, unknownKey(e, closest(e.key, keys), "the keys here are "+strings.Join(keys, ", "))
}

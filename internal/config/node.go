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

// decodeStrictly fills a structure, and refuses keys that it has no field for. Unlike the YAML
// library alone, it suggests a key, trims text, and takes text between commas for a list.
func decodeStrictly[T any](name string, n *yaml.Node, into *T) error {
	return decodeValue(name, n, reflect.ValueOf(into).Elem())
}

func decodeValue(name string, n *yaml.Node, into reflect.Value) error {
	n = resolve(n)
	_, decodesItself := into.Addr().Interface().(yaml.Unmarshaler)
	switch kind := into.Kind(); {
	case decodesItself || isNull(n):
		return n.Decode(into.Addr().Interface())
	case kind == reflect.Struct || kind == reflect.Map:
		return decodeKeys(name, n, into)
	case kind == reflect.Slice && n.Kind == yaml.SequenceNode:
		items := slices.DeleteFunc(slices.Clone(n.Content), isNull)
		into.Set(reflect.MakeSlice(into.Type(), len(items), len(items)))
		for i, item := range items {
			if err := decodeValue("an item of "+name, item, into.Index(i)); err != nil {
				return err
			}
		}
	case into.Type() == reflect.TypeFor[[]string]() && n.Kind == yaml.ScalarNode:
		into.Set(reflect.ValueOf(splitList(n.Value)))
	case kind == reflect.Slice:
		return fmt.Errorf("line %d: %s must be a list: start each item with a dash and a space", n.Line, name)
	case n.Kind != yaml.ScalarNode:
		return fmt.Errorf("line %d: %s takes one value, not a list or keys: check the indentation", n.Line, name)
	case kind == reflect.String:
		into.SetString(strings.TrimFunc(n.Value, isPadding))
	case n.Decode(into.Addr().Interface()) != nil:
		return fmt.Errorf("line %d: %s takes a %s, not %q", n.Line, name, into.Type(), n.Value)
	}
	return nil
}

func decodeKeys(name string, n *yaml.Node, into reflect.Value) error {
	entries, err := entriesOf(name, n)
	if err != nil {
		return err
	}
	decode := decodeField
	if into.Kind() == reflect.Map {
		into.Set(reflect.MakeMap(into.Type()))
		decode = decodeElement
	}
	for _, e := range entries {
		if err := decode(e, into); err != nil {
			return err
		}
	}
	return nil
}

func decodeElement(e entry, into reflect.Value) error {
	if isNull(e.value) {
		return fmt.Errorf("line %d: %s has no value: give it one, or remove the line", e.line, e.key)
	}
	element := reflect.New(into.Type().Elem()).Elem()
	err := decodeValue(e.key, e.value, element)
	into.SetMapIndex(reflect.ValueOf(e.key), element)
	return err
}

func decodeField(e entry, into reflect.Value) error {
	var keys []string
	for field, value := range into.Fields() {
		key, tagged := field.Tag.Lookup("yaml")
		if !tagged {
			continue
		}
		if key == e.key {
			return decodeValue(e.key, e.value, value)
		}
		keys = append(keys, key)
	}
	return unknownKey(e, closest(e.key, keys), "the keys here are "+strings.Join(keys, ", "))
}

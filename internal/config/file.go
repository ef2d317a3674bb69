package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// programs gives the settings of each program by the name of its section in the file.
func programs() map[string][]setting {
	return map[string][]setting{"indexer": new(Indexer).settings(), "queryapi": new(QueryAPI).settings()}
}

// file is the config file as one program sees it: its own section over the top level.
type file struct {
	path    string
	entries map[string]entry
}

// readFile checks the keys of every section, so that either program finds a slip in the other's.
func readFile(path, program string) (*file, error) {
	f := &file{path: path, entries: map[string]entry{}}
	if path == "" {
		return f, nil
	}
	content, err := readText(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the config file %s: %w", path, err)
	}
	root, err := parseYAML(content)
	if err == nil {
		err = f.collect(root, program)
	}
	return f, f.locate(err)
}

func (f *file) locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", f.path, err)
}

func (f *file) collect(root *yaml.Node, program string) error {
	top, err := entriesOf("the file", root)
	if err != nil {
		return err
	}
	all := programs()
	names := slices.Sorted(maps.Keys(all))
	var own []entry
	for _, e := range top {
		settings, isSection := all[e.key]
		if !isSection {
			f.entries[e.key] = e
			if err := checkKey(e, slices.Concat(all["indexer"], all["queryapi"]), names); err != nil {
				return err
			}
			continue
		}
		inner, err := entriesOf(e.key, e.value)
		if err != nil {
			return err
		}
		for _, in := range inner {
			for _, other := range names {
				if !slices.Contains(keysOf(settings), in.key) && slices.Contains(keysOf(all[other]), in.key) {
					return fmt.Errorf("line %d: %s is not a setting of %s: move it under %s", in.line, in.key, e.key, other)
				}
			}
			if err := checkKey(in, settings, nil); err != nil {
				return err
			}
		}
		if e.key == program {
			own = inner
		}
	}
	for _, e := range own { // a secret and its file are one setting, and the section replaces both
		name := strings.TrimSuffix(e.key, "-file")
		delete(f.entries, name)
		delete(f.entries, name+"-file")
	}
	for _, e := range own {
		f.entries[e.key] = e
	}
	return nil
}

func keysOf(settings []setting) []string {
	var keys []string
	for _, s := range settings {
		if keys = append(keys, s.name); s.secret {
			keys = append(keys, s.fileKey())
		}
	}
	return keys
}

func checkKey(e entry, settings []setting, sections []string) error {
	for _, s := range settings {
		if s.variable != "" && strings.EqualFold(e.key, s.variable) {
			return unknownKey(e, s.name, "")
		}
	}
	if keys := slices.Concat(sections, keysOf(settings)); !slices.Contains(keys, e.key) {
		return unknownKey(e, closest(e.key, keys), "the keys are the names of the flags in --help")
	}
	return nil
}

// lookUp gives the setting's value and, for a secret, the path of its file.
func (f *file) lookUp(s setting) (value, path given, err error) {
	if value, err = f.texts(s.name, s.list); err == nil && s.secret {
		path, err = f.texts(s.fileKey(), false)
	}
	return value, path, f.locate(err)
}

func (f *file) texts(key string, list bool) (given, error) {
	e, ok := f.entries[key]
	switch {
	case ok && e.value.Kind == yaml.ScalarNode && e.value.Value == "" && (e.value.Anchor != "" || e.value.Style&yaml.TaggedStyle != 0):
		return given{}, reservedCharacter(e.line) // YAML took all of &word or !word for markup
	case !ok || isNull(e.value):
		return given{}, nil
	}
	g := given{where: fmt.Sprintf("%s: line %d: %s", f.path, e.line, key)}
	items := []*yaml.Node{e.value}
	if list && e.value.Kind == yaml.SequenceNode {
		items = e.value.Content
	}
	for _, item := range items {
		switch item = resolve(item); {
		case item.Kind == yaml.ScalarNode:
			g.texts = append(g.texts, item.Value)
		case item.Kind == yaml.MappingNode && key == "id-type":
			for pair := range slices.Chunk(item.Content, 2) {
				g.texts = append(g.texts, pair[0].Value+"="+resolve(pair[1]).Value)
			}
		default:
			return g, fmt.Errorf("line %d: %s takes plain text here, not a list or keys: check the indentation, or quote the value", item.Line, key)
		}
	}
	return g, nil
}

func (f *file) decode(s setting) error {
	if e, ok := f.entries[s.name]; ok {
		return f.locate(s.decode(e.value))
	}
	return nil
}

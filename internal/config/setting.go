// Package config reads the settings of both programs. A flag wins over the environment, which
// wins over the file. Each setting is declared once, and its flag, variable, file key, help and
// default all come from that declaration. No error from this package holds a secret.
package config

import (
	"strings"

	"go.yaml.in/yaml/v3"
)

// setting describes one value and knows the field that receives it.
type setting struct {
	name     string // the flag, and the key in the file
	variable string
	initial  string
	help     string
	kind     string // what --help calls the value
	list     bool
	secret   bool // may also come from a file, and is never echoed
	flagless bool

	set    func(string) error     // for a list, called once per item
	decode func(*yaml.Node) error // instead of set, for a structure that only the file can hold
}

// parser turns cleaned, non-empty text into a value. Its name for the value appears in --help.
type parser[T any] struct {
	kind  string
	parse func(string) (T, error)
}

// one declares a setting with a single value. Its variable is FGAINDEX_ and the name in capitals.
func one[T any](name string, field *T, p parser[T], initial, help string) setting {
	_, secret := any(field).(*Secret)
	return setting{
		name: name, initial: initial, help: help, kind: p.kind, secret: secret,
		variable: variablePrefix + strings.ToUpper(strings.ReplaceAll(name, "-", "_")),
		set: func(s string) (err error) {
			*field, err = p.parse(s)
			return err
		},
	}
}

// many declares a list: a repeated flag, items between commas, or a YAML sequence.
func many[T any](name string, field *[]T, p parser[T], initial, help string) setting {
	var item T
	s := one(name, &item, p, initial, help)
	parse := s.set
	s.list = true
	s.set = func(text string) error {
		err := parse(text)
		*field = append(*field, item)
		return err
	}
	return s
}

// section declares a structure in the file. Its keys are the yaml tags of T's structs.
func section[T any](name string, field *T, help string) setting {
	return setting{
		name: name, help: help, flagless: true,
		decode: func(n *yaml.Node) error { return decodeStrictly(name, n, field) },
	}
}

// env gives the setting a variable whose name is already a convention elsewhere.
func (s setting) env(variable string) setting {
	s.variable = variable
	return s
}

// withoutFlag keeps a secret out of the process list.
func (s setting) withoutFlag() setting {
	s.flagless = true
	return s
}

// fileKey is the flag and key that name a file holding the secret.
func (s setting) fileKey() string { return s.name + "-file" }

// fileVariable is the variable that names a file holding the secret.
func (s setting) fileVariable() string { return s.variable + "_FILE" }

// assign parses the texts that one source gave. Nothing but blanks means the default.
func (s setting) assign(texts []string) error {
	items := s.items(texts)
	if len(items) == 0 {
		items = s.items([]string{s.initial})
	}
	for _, item := range items {
		if err := s.set(item); err != nil {
			return err
		}
	}
	return nil
}

func (s setting) items(texts []string) []string {
	if s.list {
		return splitList(strings.Join(texts, ","))
	}
	if len(texts) == 0 {
		return nil
	}
	if last := clean(texts[len(texts)-1]); last != "" {
		return []string{last}
	}
	return nil
}

package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"
)

// Environment looks up a variable, as os.LookupEnv does.
type Environment func(name string) (string, bool)

// get treats a blank variable as unset: templates write one for each value that they lack.
func (env Environment) get(name string) []string {
	if value, _ := env(name); clean(value) != "" {
		return []string{value}
	}
	return nil
}

// origin is where a value came from, weakest first.
type origin int

const (
	fromDefault origin = iota
	fromFile
	fromEnvironment
	fromFlag
)

// origins gives the origin of each setting by name.
type origins map[string]origin

// given is what one source says under one name.
type given struct {
	where string // for errors: the flag, the variable, or the file and line
	texts []string
}

const (
	variablePrefix = "FGAINDEX_"
	configVariable = variablePrefix + "CONFIG"
)

// Binding connects a program's settings with a set of flags.
type Binding[T any] struct {
	program  string
	settings func(*T) []setting
	finish   func(*T, origins) error
	flags    map[string]*rawFlag
}

func bind[T any](flags *pflag.FlagSet, program string, settings func(*T) []setting, finish func(*T, origins) error) *Binding[T] {
	b := &Binding[T]{program: program, settings: settings, finish: finish, flags: map[string]*rawFlag{}}
	add := func(name, kind, initial, help, variable string) {
		b.flags[name] = &rawFlag{kind: kind, initial: initial}
		flag := flags.VarPF(b.flags[name], name, "", fmt.Sprintf("%s [$%s]", help, variable))
		if kind == boolean.kind {
			flag.NoOptDefVal = "true"
		}
	}
	flags.SortFlags = false
	add("config", path.kind, "", "a YAML file whose keys are these flags' names", configVariable)
	for _, s := range settings(new(T)) {
		switch {
		case s.secret && s.flagless:
			add(s.fileKey(), path.kind, "", "a file that holds "+s.help, s.fileVariable()+", or the secret in $"+s.variable)
		case !s.flagless:
			if s.list {
				s.help += "; repeat, or use commas"
			}
			add(s.name, s.kind, s.initial, s.help, s.variable)
			if s.secret {
				add(s.fileKey(), path.kind, "", "a file that holds --"+s.name, s.fileVariable())
			}
		}
	}
	return b
}

func load[T any](bindTo func(*pflag.FlagSet) *Binding[T], args []string, env Environment) (*T, error) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	b := bindTo(flags)
	if err := flags.Parse(args); err != nil {
		return nil, explainFlagError(flags, err)
	}
	if err := refuseArguments(flags.Args()); err != nil {
		return nil, err
	}
	return b.Load(env)
}

// Load reads the settings, once the flags are parsed. It requires only the database.
func (b *Binding[T]) Load(env Environment) (*T, error) {
	paths := b.flag("config").texts
	if paths == nil {
		paths = env.get(configVariable)
	}
	if len(paths) > 1 {
		return nil, errors.New("--config is given more than once: put all settings in one file")
	}
	f, err := readFile(clean(strings.Join(paths, "")), b.program)
	if err != nil {
		return nil, err
	}
	result, from := new(T), origins{}
	for _, s := range b.settings(result) {
		if from[s.name], err = b.apply(s, env, f); err != nil {
			return nil, err
		}
	}
	if err := b.finish(result, from); err != nil {
		return nil, err
	}
	return result, nil
}

// apply gives a setting the value of the strongest source that has one.
func (b *Binding[T]) apply(s setting, env Environment, f *file) (origin, error) {
	if s.decode != nil {
		return fromFile, f.decode(s)
	}
	inFile, pathInFile, err := f.lookUp(s)
	if err != nil {
		return 0, err
	}
	for _, source := range []struct {
		origin      origin
		value, path given
	}{
		{fromFlag, b.flag(s.name), b.flag(s.fileKey())},
		{fromEnvironment, given{s.variable, env.get(s.variable)}, given{s.fileVariable(), env.get(s.fileVariable())}},
		{fromFile, inFile, pathInFile},
	} {
		value := source.value
		if s.secret && source.path.texts != nil {
			if value.texts != nil {
				return 0, fmt.Errorf("both %s and %s are set: keep one", value.where, source.path.where)
			}
			if value, err = readSecret(source.path); err != nil {
				return 0, err
			}
		}
		if value.texts != nil {
			if err := s.assign(value.texts); err != nil {
				return 0, fmt.Errorf("%s: %w", value.where, err)
			}
			return source.origin, nil
		}
	}
	return fromDefault, s.assign(nil)
}

func readSecret(path given) (given, error) {
	content, err := readText(clean(path.texts[len(path.texts)-1]))
	if err != nil {
		return given{}, fmt.Errorf("%s: cannot read the file that it names: %w", path.where, err)
	}
	return given{path.where, []string{content}}, nil
}

func (b *Binding[T]) flag(name string) given {
	return given{"--" + name, cmp.Or(b.flags[name], &rawFlag{}).texts}
}

// rawFlag only collects text. pflag would quote a value that it failed to parse, secret or not.
type rawFlag struct {
	kind, initial string
	texts         []string
}

func (f *rawFlag) Type() string   { return f.kind }
func (f *rawFlag) String() string { return f.initial }

func (f *rawFlag) Set(s string) error {
	f.texts = append(f.texts, s)
	return nil
}

package config

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Version is set with -ldflags "-X github.com/fgaindex/fgaindex/internal/config.Version=v1.2.3",
// or else is the module's version in the build.
var Version string

func init() {
	if info, ok := debug.ReadBuildInfo(); ok {
		Version = cmp.Or(Version, info.Main.Version, "(devel)")
	}
}

// Execute runs a program and gives its exit status: 0, or 1 after one line on standard error.
// The first SIGINT or SIGTERM ends the command's context, and the second ends the process.
func Execute(root *cobra.Command) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	root.Version = Version
	root.SetVersionTemplate("{{.Name}} {{.Version}}\n")
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return explainFlagError(cmd.Flags(), err) })
	for _, cmd := range root.Commands() {
		if cmd.Args == nil {
			cmd.Args = func(_ *cobra.Command, args []string) error { return refuseArguments(args) }
		}
	}
	for _, warning := range misspeltVariables(os.Environ()) {
		root.PrintErrf("%s: %s\n", root.Name(), warning)
	}
	if err := root.ExecuteContext(ctx); err != nil {
		message := strings.Replace(err.Error(), "\n\nDid you mean this?", ": did you mean", 1) // cobra's, for an unknown command
		oneLine := strings.Join(strings.Fields(message), " ")
		root.PrintErrf("%s: %s\n", root.Name(), passwordInText.ReplaceAllString(oneLine, "$1$3[hidden]$2"))
		return 1
	}
	return 0
}

// misspeltVariables only warns, since others also write to the environment: Kubernetes adds
// variables that are named after each service.
func misspeltVariables(environ []string) (warnings []string) {
	variables := map[string]string{"config": configVariable}
	for _, s := range withSecretFiles(slices.Concat(programs()["indexer"], programs()["queryapi"])) {
		if s.variable != "" {
			variables[s.name] = s.variable
		}
	}
	known := slices.Collect(maps.Values(variables))
	for _, pair := range environ {
		variable, _, _ := strings.Cut(pair, "=")
		if name, ours := strings.CutPrefix(variable, variablePrefix); ours && !slices.Contains(known, variable) {
			if suggestion := closest(name, slices.Sorted(maps.Keys(variables))); suggestion != "" {
				warnings = append(warnings, fmt.Sprintf("ignoring %s: did you mean %s?", variable, variables[suggestion]))
			}
		}
	}
	return warnings
}

// passwordInText finds a connection string's password in the error of a library that quotes its input.
var passwordInText = regexp.MustCompile(`(://[^\s:/@]*:)\S*(@)|(password=)[^\s&"]+`)

// refuseArguments does not show the argument: it is often the rest of an unquoted secret.
func refuseArguments(args []string) error {
	if len(args) > 0 {
		return errors.New("an argument belongs to no flag: write --name=value, and quote a value that has spaces")
	}
	return nil
}

// explainFlagError suggests a flag for an unknown one, and never shows its value.
func explainFlagError(flags *pflag.FlagSet, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	name, dashes := unknown.GetSpecifiedName(), "--"
	if short := unknown.GetSpecifiedShortnames(); short != "" {
		name, _, _ = strings.Cut(short, "=")
		dashes = "-"
	}
	var names []string
	flags.VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	if flags.Lookup(name+fileSuffix) != nil && flags.Lookup(name) == nil {
		return fmt.Errorf("there is no flag --%s, because other users can read a process's flags: use --%[1]s-file or the variable named in --help", name)
	}
	if suggestion := closest(name, names); suggestion != "" {
		return fmt.Errorf("unknown flag %s%s: did you mean --%s?", dashes, name, suggestion)
	}
	return fmt.Errorf("unknown flag %s%s: see --help", dashes, name)
}

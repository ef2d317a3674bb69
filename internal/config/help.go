package config

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// GroupHelp prints the flags in --help under their headings. A command that is in used shows only
// the headings and the single flags listed there, and still accepts the rest.
func (b *Binding[T]) GroupHelp(root *cobra.Command, used map[string][]string) {
	usage := root.UsageFunc()
	root.SetUsageFunc(func(cmd *cobra.Command) error {
		names, limited := used[cmd.Name()]
		var help string
		for _, group := range b.groups {
			shown := pflag.FlagSet{}
			for _, flag := range group.flags {
				if cmd.Runnable() && (!limited || slices.Contains(names, group.heading) || slices.Contains(names, flag.Name)) {
					shown.AddFlag(new(*flag))
				}
				flag.Hidden = true // from cobra's own list
			}
			if shown.HasFlags() {
				help += fmt.Sprintf("\n%s:\n%s", group.heading, shown.FlagUsages())
			}
		}
		defer cmd.Print(help)
		return usage(cmd)
	})
}

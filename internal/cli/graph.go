package cli

import (
	"bufio"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/report"
)

func (a *app) graphCommand() *cobra.Command {
	cmd := a.withSettings(&cobra.Command{
		Use:     "graph",
		Short:   "Print the import graph",
		Example: "  nyala graph --format edges\n  nyala graph --format dot | dot -Tsvg > graph.svg\n  nyala graph --format html > graph.html",
		Args:    cobra.NoArgs,
	})
	names := slices.Sorted(maps.Keys(report.Formats))
	format := cmd.Flags().String("format", "edges", "one of "+strings.Join(names, ", "))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)))
	cmd.RunE = func(*cobra.Command, []string) error {
		write := report.Formats[*format]
		if write == nil {
			return usagef("unknown format %q: it is one of %s", *format, strings.Join(names, ", "))
		}
		return a.answer(func(loaded *lang.Loaded) error { return a.graph(loaded, write) })
	}
	return cmd
}

func (a *app) graph(loaded *lang.Loaded, write func(*bufio.Writer, *lang.Loaded) error) error {
	out := bufio.NewWriterSize(a.stdout, 1<<16)
	if err := write(out, loaded); err != nil {
		return err
	}
	return out.Flush()
}

package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := a.withSettings(&cobra.Command{
		Use:     "check",
		Short:   "Report every fault in package files and imports, and write nothing",
		Example: "  nyala check\n  nyala check -v\n  nyala check --all-places",
		Args:    cobra.NoArgs,
	})
	verbose := cmd.Flags().BoolP("verbose", "v", false, "print each package with the file that is followed, those that are passed over, and its flags")
	cmd.RunE = func(*cobra.Command, []string) error {
		return a.answer(func(loaded *lang.Loaded) error {
			if *verbose {
				return errors.Join(a.printLines(describe(loaded)), a.check(loaded))
			}
			return a.check(loaded)
		})
	}
	return cmd
}

func (a *app) check(loaded *lang.Loaded) error {
	modules := len(loaded.Graph.Modules())
	switch {
	case loaded.Diags.Failed():
		return nil
	case modules == 0 && len(loaded.Diags.All()) > 0:
		return diag.Errorf(diag.Pos{}, "nothing was checked in %s", loaded.Root)
	case modules == 0:
		return a.printLines([]string{"no sources to check in " + loaded.Root})
	}
	return a.printLines([]string{"no errors in " + diag.Count(modules, "module") + " of " + diag.Count(len(loaded.Graph.Packages), "package")})
}

func describe(loaded *lang.Loaded) (lines []string) {
	for _, part := range loaded.Parts {
		var details map[*graph.Package][]string
		if describer, ok := part.Sources.(lang.Describer); ok {
			details = describer.Describe()
		}
		for _, p := range part.Packages() {
			lines = append(lines, fmt.Sprintf("%s: the %s package %s, with %s", cmp.Or(p.File, p.Dir), p.Language, p.Name, diag.Count(len(p.Modules), "module")))
			for _, line := range details[p] {
				lines = append(lines, "  "+line)
			}
		}
		lines = append(lines, details[nil]...)
	}
	return lines
}

package cli

import (
	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
)

func (a *app) checkCommand() *cobra.Command {
	return a.withSettings(&cobra.Command{
		Use:     "check",
		Short:   "Report every fault in package files and imports, and write nothing",
		Example: "  nyala check\n  nyala check --all-places",
		Args:    cobra.NoArgs,
		RunE:    func(*cobra.Command, []string) error { return a.answer(a.check) },
	})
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

package cli

import (
	"fmt"
	"path"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

func (a *app) whyCommand() *cobra.Command {
	return a.withSettings(&cobra.Command{
		Use:     "why A B",
		Short:   "Show a shortest chain of imports from A to B, with the line of each",
		Example: "  nyala why app/Main.v Demo.List",
		Args:    cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			return a.answer(func(loaded *lang.Loaded) error { return a.why(loaded, args) })
		},
	})
}

func (a *app) why(loaded *lang.Loaded, args []string) error {
	modules := loaded.Graph.Modules()
	from, err := a.chooseModules(loaded.Root, args[0], modules)
	if err != nil {
		return err
	}
	to, err := a.chooseModules(loaded.Root, args[1], modules)
	file, _ := a.workspacePath(loaded.Root, args[1])
	wanted := map[*graph.Module]bool{}
	for _, m := range to {
		wanted[m] = true
	}
	chain := graph.Search(from, func(imp *graph.Import) bool { return wanted[imp.Module] || imp.To == file })
	if chain == nil && err != nil {
		return err
	} else if chain == nil {
		return diag.Errorf(diag.Pos{}, "%s does not depend on %s", args[0], args[1])
	}
	lines := make([]string, len(chain))
	for i, link := range chain {
		pos, what := link.Import.Pos, link.Import.To
		pos.File = workspace.Rel(a.dir, path.Join(loaded.Root, pos.File))
		if m := link.Import.Module; m != nil {
			what = fmt.Sprintf("%s (%s)", m.Name, what)
		}
		lines[i] = fmt.Sprintf("%s: %s imports %s", pos, link.Importer.Name, what)
	}
	return a.printLines(lines)
}

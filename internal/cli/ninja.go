package cli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

func (a *app) ninjaCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "ninja",
		Short:   "Write nyala-out/build.ninja, which keeps itself up to date",
		Example: "  nyala ninja && ninja -C nyala-out",
		Args:    cobra.NoArgs,
	}
	f := a.manifestFlags(cmd)
	cmd.RunE = func(*cobra.Command, []string) error {
		return a.withManifest(f, func(dir *outdir.Dir, changed bool) error {
			manifest := workspace.Rel(a.dir, filepath.Join(a.root(), plan.OutDir, plan.EntryFile))
			w, err := a.wanted(dir, f, nil)
			if err != nil {
				return err
			}
			if a.printBlocking(w) {
				fmt.Fprintln(a.stderr, "nyala:", w.faults.Summary())
				err = errReported
			}
			if !changed {
				return errors.Join(err, a.printLines([]string{manifest + " is up to date"}))
			}
			wrote := fmt.Sprintf("wrote %s (%s)", manifest, diag.Count(len(dir.Entries())-len(w.blocked), "step"))
			return errors.Join(err, a.printLines([]string{wrote}), dir.PlaceEditorFiles())
		})
	}
	return cmd
}

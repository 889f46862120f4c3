package cli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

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
			if !changed {
				_, err := fmt.Fprintf(a.stdout, "%s is up to date\n", manifest)
				return err
			}
			_, err := fmt.Fprintf(a.stdout, "wrote %s (%s)\n", manifest, count(len(dir.Entries()), "step"))
			return errors.Join(err, dir.WithdrawEditorFiles())
		})
	}
	return cmd
}

package cli

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/lang/all"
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

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func (a *app) refreshCommand() *cobra.Command {
	return &cobra.Command{
		Use: "refresh", Hidden: true, Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			dir, err := outdir.Open(outdir.RootOf(a.dir), a.dir, all.Languages, a.stderr)
			if err != nil {
				return err
			}
			changed, err := dir.Refresh()
			if changed {
				// Plain Ninja does not renew the copies.
				err = errors.Join(err, dir.WithdrawEditorFiles())
			}
			return errors.Join(err, dir.Close())
		},
	}
}

func (a *app) stepCommand() *cobra.Command {
	return &cobra.Command{
		Use: "step STAMP", Hidden: true, Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			defer a.catchSignals()()
			return outdir.RunStep(a.ctx, outdir.RootOf(a.dir), args[0], all.Languages, a.stderr)
		},
	}
}

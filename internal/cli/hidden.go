package cli

import (
	"errors"

	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/spf13/cobra"
)

// The manifest runs these two commands. They are not for users, and not promised.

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

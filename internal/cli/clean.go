package cli

import (
	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
)

func (a *app) cleanCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "clean",
		Short:   "Remove what builds have made, the copies for editors too",
		Example: "  nyala clean",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			root := a.root()
			if !outdir.Exists(root) {
				return nil
			}
			dir, err := outdir.Open(a.view(), all.Languages, a.stderr)
			if err != nil {
				return err
			}
			return dir.Clean()
		},
	}
}

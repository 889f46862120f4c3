package cli

import (
	"fmt"

	"github.com/spf13/cobra"
)

func (a *app) checkCommand() *cobra.Command {
	return a.withSettings(&cobra.Command{
		Use:     "check",
		Short:   "Report every fault in package files and imports, and write nothing",
		Example: "  nyala check",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			loaded, err := a.load()
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(a.stdout, "no errors in %s of %s\n",
				count(len(loaded.Graph.Modules()), "module"), count(len(loaded.Graph.Packages), "package"))
			return err
		},
	})
}

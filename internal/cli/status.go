package cli

import (
	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/outdir"
)

func (a *app) statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "status [FILE|MODULE|DIR...]",
		Short:   "List the sources that are out of date, and compile nothing",
		Example: "  nyala status",
	}
	f := a.manifestFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		return a.withManifest(f, func(dir *outdir.Dir, _ bool) error {
			request, err := a.request(dir, f, args)
			if err != nil {
				return err
			}
			outOfDate, err := dir.OutOfDate(a.ctx, request)
			if err != nil {
				return err
			}
			var files []string
			for _, e := range dir.Entries() {
				if outOfDate[e.Key] && len(e.Files) > 0 {
					files = append(files, e.Files[0])
				}
			}
			return a.printLines(lang.Set(files))
		})
	}
	return cmd
}

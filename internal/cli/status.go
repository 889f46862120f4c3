package cli

import (
	"errors"
	"fmt"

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
			return a.status(dir, f, args)
		})
	}
	return cmd
}

func (a *app) status(dir *outdir.Dir, f *buildFlags, args []string) error {
	w, err := a.wanted(dir, f, args)
	if err != nil {
		return err
	}
	outOfDate, err := dir.OutOfDate(a.ctx, w.Request)
	if err != nil {
		return err
	}
	if a.printBlocking(w) {
		fmt.Fprintln(a.stderr, "nyala:", w.faults.Summary())
		err = errBlocked
	}
	for _, e := range w.blocked {
		outOfDate[e.Key] = true
	}
	var files []string
	for _, e := range dir.Entries() {
		if outOfDate[e.Key] && len(e.Files) > 0 {
			files = append(files, e.Files[0])
		}
	}
	return errors.Join(err, a.printLines(lang.Set(files)))
}

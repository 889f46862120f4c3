package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
)

func (a *app) statusCommand() *cobra.Command {
	return a.looking(&cobra.Command{
		Use:     "status [FILE|MODULE|DIR...]",
		Short:   "List the sources that are out of date, and change nothing",
		Example: "  nyala status",
	}, a.status)
}

// looking completes a command that only looks at how a build stands.
func (a *app) looking(cmd *cobra.Command, do func(*outdir.Dir, *wish) error) *cobra.Command {
	f := a.manifestFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if err := a.checkFlags(f); err != nil {
			return err
		}
		dir := outdir.Peek(a.view(), all.Languages, a.stderr)
		a.apply(f, &dir.Options)
		if err := dir.Survey(); err != nil {
			return err
		}
		if err := a.nothingToBuild(dir); err != nil {
			return err
		}
		w, err := a.wanted(dir, f, args)
		if err != nil {
			return err
		}
		return do(dir, w)
	}
	return cmd
}

func (a *app) status(dir *outdir.Dir, w *wish) error {
	outOfDate, err := dir.Due(w.Request)
	if err != nil {
		return err
	}
	if a.printBlocking(w) {
		fmt.Fprintln(a.stderr, "nyala:", w.faults.Summary())
		err = errBlocked
	}
	for _, e := range w.blocked {
		outOfDate[e.ID] = true
	}
	var files []string
	for _, e := range dir.Entries() {
		if outOfDate[e.ID] && len(e.Files) > 0 {
			files = append(files, e.Files[0])
		}
	}
	return errors.Join(err, a.printLines(lang.Set(files)))
}

package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/nyala/nyala/internal/outdir"
	"github.com/spf13/cobra"
)

func (a *app) logCommand() *cobra.Command {
	return a.looking(&cobra.Command{
		Use:     "log [FILE|MODULE|DIR...]",
		Short:   "Show again what the compiler printed for the files that are up to date",
		Example: "  nyala log\n  nyala log theories/A.v\n  nyala log --coqchk",
	}, func(dir *outdir.Dir, w *wish) error {
		results, err := a.results(dir, w)
		display := a.display()
		for _, r := range results {
			display.Replay(r)
		}
		return err
	})
}

func (a *app) timesCommand() *cobra.Command {
	return a.looking(&cobra.Command{
		Use:     "times [FILE|MODULE|DIR...]",
		Short:   "List the time and the peak memory of each compile, slowest first",
		Example: "  nyala times | head",
	}, func(dir *outdir.Dir, w *wish) error {
		results, err := a.results(dir, w)
		slices.SortStableFunc(results, func(a, b outdir.Result) int { return cmp.Compare(b.Time, a.Time) })
		line := func(u outdir.Usage, what string) string {
			return fmt.Sprintf("%9.2f s %7d MiB  %s", u.Time.Seconds(), (u.Memory+1<<19)>>20, what)
		}
		var lines []string
		var total outdir.Usage
		for _, r := range results {
			lines, total = append(lines, line(r.Usage, r.Action+" "+r.Subject)), outdir.Usage{Time: total.Time + r.Time, Memory: max(total.Memory, r.Memory)}
		}
		return errors.Join(err, a.printLines(append(lines, line(total, "in all"))))
	})
}

// results also says if some steps have none.
func (a *app) results(dir *outdir.Dir, w *wish) ([]outdir.Result, error) {
	results, err := dir.Results(w.Request)
	due, errDue := dir.Due(w.Request)
	if len(due)+len(w.blocked) > 0 {
		fmt.Fprintln(a.stderr, "nyala: what is out of date is left out; nyala status lists it")
	}
	return results, cmp.Or(err, errDue)
}

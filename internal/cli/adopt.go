package cli

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/adopt"
	"github.com/nyala/nyala/internal/lang/rocq/adopt/trial"
	"github.com/nyala/nyala/internal/workspace"
)

func (a *app) adoptCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "adopt [--check] [-- COMMAND...]",
		Short: "Learn a Rocq project from its own build, or compare Nyala with that build",
		Example: `  nyala adopt
  nyala adopt -- sh -c './configure x86_64-linux && make'
  nyala adopt --check`,
	}
	check := cmd.Flags().Bool("check", false, "write nothing; print where Nyala and the build differ, and fail if they do")
	really := cmd.Flags().Bool("compile", false, "let the build really compile, for one that needs its objects midway")
	verbose := cmd.Flags().BoolP("verbose", "v", false, "show what the build prints, and every source that differs")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		script, err := adopt.Script(args)
		if err != nil {
			return usageError{err}
		} else if len(args) > 0 && cmd.ArgsLenAtDash() != 0 {
			return usagef("the command comes after --, as in: nyala adopt -- make")
		}
		self, err := os.Executable()
		if err != nil {
			return err
		}
		o := adopt.Options{
			Root: a.root(), Dir: workspace.Rel(a.root(), a.dir), Script: script, Really: *really, StandIn: []string{self, standIn},
			Say:      func(activity string) { fmt.Fprintln(a.stderr, "nyala:", diag.Printable(activity)) },
			Progress: a.countCompiles(),
		}
		do := adopt.Learn
		if *verbose {
			o.Output = a.stderr
		}
		if *check {
			do = adopt.Check
		}
		defer a.catchSignals()()
		result, err := do(a.ctx, o)
		if a.ctx.Err() != nil && err != nil {
			return diag.Errorf(diag.Pos{}, "interrupted; nothing was written")
		} else if err != nil {
			return err
		}
		fmt.Fprint(a.stderr, a.view().Format(result.Diags))
		if err = a.printLines(result.Lines); err == nil && result.Failed {
			return errReported
		}
		return err
	}
	return cmd
}

// countCompiles returns a function that prints a count when it has changed, at ever longer intervals.
func (a *app) countCompiles() func(int) {
	start, next, shown := time.Now(), 2*time.Second, 0
	return func(compiles int) {
		if spent := time.Since(start); spent >= next && compiles != shown {
			fmt.Fprintf(a.stderr, "nyala: %s so far\n", diag.Count(compiles, "compile"))
			next, shown = spent+max(2*time.Second, spent/4), compiles
		}
	}
}

// standIn is what the watched build starts in place of the compiler. It is not for users, and not promised.
const standIn = "stand-in"

func (a *app) standInCommand() *cobra.Command {
	return &cobra.Command{
		Use: standIn, Hidden: true, DisableFlagParsing: true,
		RunE: func(_ *cobra.Command, args []string) error {
			status, err := trial.StandIn(args)
			if status != 0 {
				os.Exit(status)
			}
			return err
		},
	}
}

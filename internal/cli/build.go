package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/progress"
)

// open locks the output directory and applies the flags.
func (a *app) open(f *buildFlags) (*outdir.Dir, error) {
	if err := a.checkFlags(f); err != nil {
		return nil, err
	}
	dir, err := outdir.Open(a.view(), all.Languages, a.stderr)
	if err == nil {
		a.apply(f, &dir.Options)
	}
	return dir, err
}

func (a *app) nothingToBuild(dir *outdir.Dir) error {
	if len(dir.Entries()) > 0 {
		return nil
	}
	return diag.Errorf(diag.Pos{}, "nothing to build in %s", a.root()).
		Hintf("start nyala in a project that has sources, or give its directory with -C")
}

func (a *app) display() *progress.Display {
	d := &progress.Display{Out: a.stdout, Err: a.stderr}
	if a.stdout == os.Stdout && progress.IsTerminal(os.Stdout) {
		d.Terminal, d.Color = os.Stdout, os.Getenv("NO_COLOR") == ""
	}
	return d
}

// run builds what is sound of a wish, shows it, and returns the counts for the last line.
func (a *app) run(dir *outdir.Dir, f *buildFlags, w *wish) (summary string, err error) {
	display, r := a.display(), w.Request
	display.Explain = f.explain
	r.Saves, r.Style = f.saves, outdir.Style{Color: display.Color, Verbose: f.verbose, Timeout: f.timeout, Watched: f.saves != nil}
	if err = dir.PlaceEditorFiles(); err == nil {
		err = dir.Build(a.ctx, r, display)
	}
	blocked := 0
	if err != nil {
		blocked = dir.Stranded(r, display.Failed())
	}
	for _, e := range w.blocked {
		if len(e.Files) > 0 {
			blocked++
		}
	}
	summary = display.Summary(blocked)
	if a.ctx.Err() != nil {
		return summary, err
	}
	err = errors.Join(err, replayReports(dir, r, display))
	if summary == "" && err == nil {
		_, err = fmt.Fprintln(a.stdout, "nyala: no work to do.")
	}
	if f.extracted {
		written, errCopy := dir.PlaceEmitted()
		a.written = append(a.written, written...)
		err = errors.Join(err, errCopy, a.printLines(a.wrote(a.root(), written)))
	}
	return summary, err
}

// replayReports shows the results of the goals that are asked for what they print.
func replayReports(dir *outdir.Dir, r outdir.Request, display *progress.Display) error {
	for _, l := range all.Languages {
		for _, goal := range l.Goals {
			if !goal.Report || !slices.Contains(r.Goals, goal.Name) {
				continue
			}
			results, err := dir.Results(r)
			if err != nil {
				return err
			}
			for _, result := range results {
				if result.Goal == goal.Name {
					display.Replay(result)
				}
			}
		}
	}
	return nil
}

// withManifest refreshes the manifest, and calls do while the output directory is locked.
func (a *app) withManifest(f *buildFlags, do func(dir *outdir.Dir, changed bool) error) error {
	fresh := !outdir.Exists(a.root())
	dir, err := a.open(f)
	if err != nil {
		return err
	}
	changed, err := dir.Refresh()
	if err == nil {
		err = a.nothingToBuild(dir)
	}
	if err == nil {
		if err = do(dir, changed); !errors.Is(err, errBlocked) {
			return errors.Join(err, dir.Close())
		}
	}
	// An output directory marks the root, so a failed first run in the wrong place must not leave one.
	if fresh {
		return errors.Join(err, dir.Clean())
	}
	return errors.Join(err, dir.Close())
}

func (a *app) buildCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "build [FILE|MODULE|DIR...]",
		Short: "Build everything, or the given modules and what they need",
		Example: `  nyala build
  nyala build -j4 -k theories/Sort.v Demo.List examples
  nyala build --editor`,
	}
	f := a.runFlags(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		return a.withManifest(f, func(dir *outdir.Dir, _ bool) error {
			defer a.catchSignals()()
			return a.build(dir, f, args, f.keepGoing)
		})
	}
	return cmd
}

// errBlocked ends a command that faults have kept from doing anything.
var errBlocked = fmt.Errorf("blocked: %w", errReported)

// build builds what the arguments name. If some of that is blocked it fails, and with aroundFaults it builds the rest first.
func (a *app) build(dir *outdir.Dir, f *buildFlags, args []string, aroundFaults bool) error {
	w, err := a.wanted(dir, f, args)
	if err != nil {
		return err
	}
	return a.fulfil(dir, f, w, aroundFaults)
}

func (a *app) fulfil(dir *outdir.Dir, f *buildFlags, w *wish, aroundFaults bool) (err error) {
	var faults, counts string
	if !a.printBlocking(w) {
		counts, err = a.run(dir, f, w)
	} else {
		faults, err = w.faults.Summary(), errBlocked
		if sound := w.faults.Modules - w.faults.Blocked; !aroundFaults {
			faults += "; nyala build -k would build " + diag.Count(sound, "module")
		} else if sound > 0 && (w.IDs == nil || len(w.IDs) > 0) {
			counts, err = a.run(dir, f, w)
			err = errors.Join(errReported, err)
		}
	}
	err = errors.Join(err, dir.PlaceEditorFiles())
	for _, line := range []string{faults, counts} {
		if line != "" {
			fmt.Fprintln(a.stderr, "nyala:", line)
		}
	}
	return err
}

// printBlocking prints the faults that block what is wanted, and reports whether there are any. Others get one line.
func (a *app) printBlocking(w *wish) bool {
	if len(w.blocking) > 0 {
		fmt.Fprint(a.stderr, a.view().Format(w.blocking))
	} else if w.faults != nil {
		fmt.Fprintln(a.stderr, w.faults.Mention(a.view(), "nyala status"))
	}
	return len(w.blocking) > 0
}

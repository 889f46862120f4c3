package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
)

// open locks the output directory and applies the flags. A goal stays in the manifest once it
// has been asked for, so that switching between goals loses no outputs.
func (a *app) open(f *buildFlags) (*outdir.Dir, error) {
	if f.jobs < 0 || f.heavyJobs < 1 {
		return nil, usagef("a number of jobs must be 1 or more")
	}
	dir, err := outdir.Open(a.view(), all.Languages, a.stderr)
	if err != nil {
		return nil, err
	}
	o := &dir.Options
	o.Directives = a.directives()
	o.Goals = slices.Compact(slices.Sorted(slices.Values(append(o.Goals, f.chosenGoals()...))))
	if f.set.Changed("heavy-jobs") {
		o.HeavyJobs = f.heavyJobs
	}
	if f.set.Changed("no-cutoff") {
		o.NoCutoff = f.noCutoff
	}
	if f.set.Changed("editor") {
		o.Editor = f.editor
	}
	return dir, nil
}

// withManifest refreshes the manifest, and calls do while the output directory is locked.
func (a *app) withManifest(f *buildFlags, do func(dir *outdir.Dir, changed bool) error) error {
	fresh := !outdir.Exists(a.root())
	dir, err := a.open(f)
	if err != nil {
		return err
	}
	changed, err := dir.Refresh()
	if err == nil && len(dir.Entries()) == 0 {
		err = diag.Errorf(diag.Pos{}, "nothing to build in %s", a.root()).
			Hintf("start nyala in a project that has sources, or give its directory with -C")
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
	if !a.printBlocking(w) {
		return errors.Join(dir.Build(a.ctx, w.Request, a.stdout), dir.PlaceEditorFiles(a.ctx))
	}
	summary, sound := "nyala: "+w.faults.Summary(), w.faults.Modules-w.faults.Blocked
	switch {
	case aroundFaults && sound > 0 && (w.Keys == nil || len(w.Keys) > 0):
		err = errors.Join(errReported, dir.Build(a.ctx, w.Request, a.stdout))
	case !aroundFaults:
		summary += "; nyala build -k would build " + diag.Count(sound, "module")
		fallthrough
	default:
		err = errBlocked
	}
	fmt.Fprintln(a.stderr, summary)
	return errors.Join(err, dir.PlaceEditorFiles(a.ctx))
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

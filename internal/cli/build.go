package cli

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
)

// open locks the output directory and applies the flags. A goal stays in the manifest once it
// has been asked for, so that switching between goals loses no outputs.
func (a *app) open(f *buildFlags) (*outdir.Dir, error) {
	if f.jobs < 0 || f.heavyJobs < 1 {
		return nil, usagef("a number of jobs must be 1 or more")
	}
	dir, err := outdir.Open(a.root(), a.dir, all.Languages, a.stderr)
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
			Hintf("start nyala in a project; Rocq sources need a _CoqProject, in which \"-Q . MyLib\" is enough")
	}
	if err == nil {
		return errors.Join(do(dir, changed), dir.Close())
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
			return a.build(dir, f, args)
		})
	}
	return cmd
}

func (a *app) build(dir *outdir.Dir, f *buildFlags, args []string) error {
	request, err := a.request(dir, f, args)
	if err != nil {
		return err
	}
	err = dir.Build(a.ctx, request, a.stdout)
	if !dir.Options.Editor || a.ctx.Err() != nil {
		return errors.Join(err, dir.WithdrawEditorFiles())
	}
	outOfDate, statusErr := dir.OutOfDate(a.ctx, outdir.Request{Goals: []string{plan.DefaultGoal}})
	if statusErr != nil {
		return errors.Join(err, dir.WithdrawEditorFiles())
	}
	return errors.Join(err, dir.PlaceEditorFiles(outOfDate))
}

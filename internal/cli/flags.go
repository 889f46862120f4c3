package cli

import (
	"errors"
	"os"
	"slices"
	"time"

	"github.com/nyala/nyala/internal/cache"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// buildFlags are the flags of the commands that use the manifest.
type buildFlags struct {
	set              *pflag.FlagSet
	goals            map[string]*bool
	jobs             int
	keepGoing        bool
	heavyJobs        int
	noCutoff         bool
	explain, verbose bool
	timeout          time.Duration
	saves            <-chan []string // set by watch
	extracted        bool
	editor           bool
	cache, cacheSize string
}

// manifestFlags adds the flags that shape the manifest.
func (a *app) manifestFlags(cmd *cobra.Command) *buildFlags {
	f := &buildFlags{set: a.withSettings(cmd).Flags(), goals: map[string]*bool{}}
	for _, l := range all.Languages {
		for _, goal := range l.Goals {
			f.goals[goal.Name] = f.set.Bool(goal.Name, false, goal.Help)
		}
	}
	f.set.IntVar(&f.heavyJobs, "heavy-jobs", 1, "run `N` steps at once of those that a heavy directive names (remembered)")
	f.set.BoolVar(&f.noCutoff, "no-cutoff", false, "rebuild dependents even if only a proof changed (remembered)")
	return f
}

// runFlags adds the flags of the commands that run Ninja.
func (a *app) runFlags(cmd *cobra.Command) *buildFlags {
	f := a.manifestFlags(cmd)
	f.set.IntVarP(&f.jobs, "jobs", "j", 0, "run `N` steps at once (default: one for each core)")
	f.set.BoolVarP(&f.keepGoing, "keep-going", "k", false, "after a failure, build all that does not need it")
	f.set.BoolVar(&f.editor, "editor", false, "keep copies of the objects beside the sources, for editors (remembered)")
	f.set.BoolVar(&f.explain, "explain", false, "say why each step runs")
	f.set.BoolVarP(&f.verbose, "verbose", "v", false, "print each command, in a form that a shell can run again")
	f.set.DurationVar(&f.timeout, "timeout", 0, "fail a step that runs for longer than `TIME`, such as 90s or 10m")
	f.set.BoolVar(&f.extracted, "extracted", false, "copy extracted files to where make would leave them")
	f.set.StringVar(&f.cache, "cache", "", "keep results in `DIR`, which checkouts may share, or nowhere if it is off (default: $"+outdir.CacheVariable+", or in nyala-out)")
	f.set.StringVar(&f.cacheSize, "cache-size", "", "trim the cache to `SIZE` (default: $"+outdir.CacheSizeVariable+", or 2G)")
	return f
}

func (f *buildFlags) chosenGoals() []string {
	var goals []string
	for goal, chosen := range f.goals {
		if *chosen {
			goals = append(goals, goal)
		}
	}
	if slices.Sort(goals); len(goals) == 0 {
		return []string{plan.DefaultGoal}
	}
	return goals
}

// checkFlags refuses bad values, and puts those for the cache where the steps find them.
func (a *app) checkFlags(f *buildFlags) (err error) {
	if f.jobs < 0 || f.heavyJobs < 1 {
		return usagef("a number of jobs must be 1 or more")
	}
	if f.timeout < 0 {
		return usagef("a timeout cannot be negative")
	}
	if f.cacheSize != "" {
		if _, err := cache.ParseSize(f.cacheSize); err != nil {
			return usageError{err}
		}
		err = os.Setenv(outdir.CacheSizeVariable, f.cacheSize)
	}
	if f.cache == outdir.NoCache {
		return errors.Join(err, os.Setenv(outdir.CacheVariable, f.cache))
	} else if f.cache != "" {
		return errors.Join(err, os.Setenv(outdir.CacheVariable, a.absolute(f.cache)))
	}
	return err
}

// apply changes the remembered options. A goal stays among them once it has been asked for,
// so that switching between goals loses no outputs.
func (a *app) apply(f *buildFlags, o *outdir.Options) {
	o.Directives = a.directives()
	o.Goals = lang.Set(append(o.Goals, f.chosenGoals()...))
	if f.set.Changed("heavy-jobs") {
		o.HeavyJobs = f.heavyJobs
	}
	if f.set.Changed("no-cutoff") {
		o.NoCutoff = f.noCutoff
	}
	if f.set.Changed("editor") {
		o.Editor = f.editor
	}
}

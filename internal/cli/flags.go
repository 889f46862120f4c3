package cli

import (
	"slices"

	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/plan"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// buildFlags are the flags of the commands that use the manifest.
type buildFlags struct {
	set       *pflag.FlagSet
	goals     map[string]*bool
	jobs      int
	keepGoing bool
	heavyJobs int
	noCutoff  bool
	editor    bool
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

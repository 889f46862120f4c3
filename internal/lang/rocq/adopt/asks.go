package adopt

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/adopt/trial"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/workspace"
)

// An ask is a script that may have the project's build make some sources, and nothing else.
type ask struct {
	script string
	goals  []string
	// direct says that it calls a make which the build starts from another, and so without what that one hands down.
	direct bool
}

// maxGuesses bounds the targets that are tried for a source that is no target itself.
const maxGuesses = 8

// asks returns the ways to ask for some files, the plainest first. One make has made them all, or none has.
func (a *adoption) asks(files []string) (all []ask) {
	add := func(x ask) {
		if x.script != "" && !slices.ContainsFunc(all, func(other ask) bool { return other.script == x.script }) {
			all = append(all, x)
		}
	}
	parts := stages(a.script)
	var goals [][]string
	if a.rules[files[0]] != nil {
		goals = append(goals, files)
	} else {
		for n := 1; n < len(parts); n++ {
			add(ask{script: prelude(parts[:n])})
		}
		for _, target := range a.sideTargets() {
			goals = append(goals, []string{target})
		}
	}
	for _, targets := range goals {
		r := a.rules[targets[0]][0]
		for n, s := range parts {
			call := s.makeCall()
			if call == "" && n < len(parts)-1 {
				continue
			} else if call == "" {
				call = "make -s"
			}
			before := prelude(parts[:n])
			if top, found := a.topMake(targets[0]); found && r.Nested {
				add(ask{script: andThen(before, a.callFor(call, top, targets)), goals: targets})
			}
			setUps := []string{before}
			if top, found := a.topMake(r.Makefiles[0]); r.Nested {
				if setUps[0] = andThen(before, a.makefileFor(call, r, 0)); found {
					// The recipe that starts this make may first write what it reads.
					setUps = append(setUps, andThen(before, a.callFor(call+" MAKE=true", top, nil)))
				}
			}
			for _, setUp := range setUps {
				// Working out the order of the modules would need them all.
				if lists := a.dependencyLists(r); len(lists) > 0 {
					add(ask{andThen(setUp, a.callFor(call+" "+shell.Quote(lists...), r, targets)), targets, r.Nested})
				}
				add(ask{andThen(setUp, a.callFor(call, r, targets)), targets, r.Nested})
			}
		}
	}
	// make may write a file while it reads its makefile, which it is enough to ask for.
	if top, found := a.topMake(files[0]); found && a.rules[files[0]] == nil && len(parts) > 0 && parts[len(parts)-1].makeCall() != "" {
		add(ask{script: andThen(prelude(parts[:len(parts)-1]), a.callFor(parts[len(parts)-1].makeCall(), top, top.Makefiles[:1]))})
	}
	return all
}

// sideTargets returns those whose recipes may have written a source besides. They need no object.
func (a *adoption) sideTargets() (targets []string) {
	isObject := func(file string) bool { return strings.HasPrefix(path.Ext(file), ".vo") }
	for _, target := range slices.Sorted(maps.Keys(a.rules)) {
		if len(targets) < maxGuesses && !isObject(target) && path.Ext(target) != ".d" && !strings.HasPrefix(path.Ext(target), ".cm") &&
			(a.Really || !slices.ContainsFunc(slices.Collect(maps.Keys(a.rules.needs([]string{target}, isObject))), isObject)) {
			targets = append(targets, target)
		}
	}
	return targets
}

// topMake returns a recipe of the make that the command itself has started above a file.
func (a *adoption) topMake(file string) (trial.Recipe, bool) {
	for _, r := range a.run.Recipes {
		if _, below := workspace.Below(r.Dir, file); below && !r.Nested {
			return r, true
		}
	}
	return trial.Recipe{}, false
}

// callFor asks the make of a recipe for some targets.
func (a *adoption) callFor(call string, r trial.Recipe, targets []string) string {
	var args []string
	if r.Dir != a.dir {
		args = append(args, "-C", workspace.Rel(a.dir, r.Dir))
	}
	if name := workspace.Rel(r.Dir, r.Makefiles[0]); !slices.Contains(project.MakefileNames, name) {
		args = append(args, "-f", name)
	}
	for _, target := range targets {
		args = append(args, (&project.Options{Dir: r.Dir}).Spell(target))
	}
	return strings.TrimSpace(call + " " + shell.Quote(args...))
}

// maxNesting bounds the makefiles that are followed to the ones that make them.
const maxNesting = 4

// makefileFor returns the script that makes the makefile of a recipe, or "" if no other makefile does.
func (a *adoption) makefileFor(call string, r trial.Recipe, depth int) string {
	for _, maker := range a.rules[r.Makefiles[0]] {
		if maker.Makefiles[0] != r.Makefiles[0] && depth < maxNesting {
			return andThen(a.makefileFor(call, maker, depth+1), a.callFor(call, maker, r.Makefiles[:1]))
		}
	}
	return ""
}

// dependencyLists returns the options that keep a make from remaking the makefiles that list what its sources import.
func (a *adoption) dependencyLists(r trial.Recipe) (options []string) {
	for _, target := range slices.Sorted(maps.Keys(a.rules)) {
		if list := a.rules[target][0]; path.Ext(target) == ".d" && list.Makefiles[0] == r.Makefiles[0] && slices.ContainsFunc(list.Prerequisites, isRocq) {
			options = append(options, "-o", workspace.Rel(r.Dir, target))
		}
	}
	return options
}

func isRocq(file string) bool { return path.Ext(file) == ".v" }

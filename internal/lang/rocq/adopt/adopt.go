// Package adopt learns a project from its own build, and compares Nyala's view of a project with that build.
package adopt

import (
	"context"
	"errors"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/adopt/trial"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// Options say which build is watched, and how.
type Options struct {
	Root, Dir string // the workspace, absolute; and where in it the user is
	Script    string // if empty, the usual one
	// Really has the build compile, for one that needs its objects midway.
	Really bool
	// StandIn is the command that calls trial.StandIn.
	StandIn []string

	Output   io.Writer // for what the build prints; may be nil
	Say      func(activity string)
	Progress func(compiles int)
}

// A Result is what the user is to be told.
type Result struct {
	Diags []*diag.Diagnostic
	Lines []string
	// Failed says that something was not learnt, or that the two builds differ.
	Failed bool
}

// An adoption is one watched build.
type adoption struct {
	Options
	ctx      context.Context
	ws       *workspace.Workspace
	files    []string // all that the walk has found on disk, sorted
	dir      string   // where the build starts
	script   string
	settings *settingsFile
	diags    *diag.List

	run      *trial.Run
	rules    rules
	compiles []*compile
	groups   []*group
}

// shownLines is how much is shown of a build that has failed.
const shownLines = 8

// watch runs the build, and then calls do.
func watch(ctx context.Context, o Options, do func(*adoption) (*Result, error)) (_ *Result, err error) {
	a := &adoption{Options: o, ctx: ctx, ws: workspace.Open(o.Root, workspace.Options{}), dir: o.Dir, script: o.Script, diags: &diag.List{}}
	if a.ws.Dir(a.dir) == nil {
		return nil, diag.Errorf(diag.Pos{File: a.dir}, "Nyala does not search this directory").Hintf("start in one that holds the project's sources")
	}
	if a.script == "" {
		if a.dir, a.script, err = usualBuild(a.ws, a.dir); err != nil {
			return nil, err
		}
	}
	if a.settings, err = readSettings(a.ws, a.dir); err != nil {
		return nil, err
	}
	a.Say("running " + a.script + " in a copy of the workspace")
	if a.run, err = a.build(); err != nil {
		return nil, err
	}
	defer a.run.Close()
	a.rules, a.compiles = rulesOf(a.run), seen(a.run, a.diags)
	if err := a.judgeBuild(); err != nil {
		return nil, err
	}
	result, err := do(a)
	if err == nil {
		result.Diags, result.Failed = a.diags.Sorted(), result.Failed || a.diags.Failed()
	}
	return result, err
}

func (a *adoption) request(script string) trial.Request {
	return trial.Request{Root: a.Root, Dir: a.dir, Script: script, StandIn: a.StandIn, Really: a.Really}
}

// build runs the script on a copy in which all is to be made. If it fails for want of a file that it cannot make, it gets that file as it is.
func (a *adoption) build() (*trial.Run, error) {
	q := a.request(a.script)
	q.Env, q.Output, q.Progress, q.Settled = os.Environ(), a.Output, a.Progress, map[string]bool{}
	run, err := trial.Start(a.ctx, q)
	if err != nil || run.Failure == nil {
		return run, err
	}
	compiled := map[string]bool{}
	for _, c := range run.Compiles {
		compiled[c.Source] = true
	}
	for _, r := range run.Recipes {
		if run.Aged[r.Target] && (!run.Made[r.Target] || isRocq(r.Target) && !compiled[r.Target]) {
			q.Settled[r.Target] = true
		}
	}
	for _, file := range run.Withheld {
		if !run.Made[file] {
			q.Settled[file] = true
		}
	}
	if len(q.Settled) == 0 {
		return run, nil
	}
	run.Close()
	return trial.Start(a.ctx, q)
}

// judgeBuild refuses a build that compiled nothing, and warns of one that stopped short.
func (a *adoption) judgeBuild() error {
	var d *diag.Diagnostic
	switch {
	case len(a.compiles) == 0:
		d = diag.Errorf(diag.Pos{}, "%s has compiled no source", a.script).Hintf("give the command that builds the project: nyala adopt -- COMMAND")
		if hint := configureHint(a.ws, a.dir); hint != "" && !strings.Contains(a.script, "configure") {
			d.Hint = hint
		} else if a.run.Failure != nil {
			d.Hint = "it must work as far as the compiles; nyala adopt -v shows all that it prints"
		}
	case a.run.Failure != nil:
		d = a.diags.Warnf(diag.Pos{}, "%s has failed after %s, so any that it would have come to later are not known", a.script, diag.Count(len(a.compiles), "compile"))
		if !a.Really {
			d.Hintf("the objects were empty; if it goes on to compile more once it has real ones, use --compile")
		}
	default:
		return nil
	}
	for _, line := range a.run.Tail(shownLines) {
		d.Notef("| %s", line)
	}
	if d.Warning {
		return nil
	}
	return d
}

// Learn watches the build, and writes down what it did.
func Learn(ctx context.Context, o Options) (*Result, error) { return watch(ctx, o, (*adoption).learn) }

func (a *adoption) learn() (*Result, error) {
	// The old description's generated sources are no part of the workspace that is described anew.
	byUser := func(file string) bool { r := a.ws.Recipe(file); return r != nil && !a.settings.isOurs(r.Pos) }
	for _, d := range a.ws.Dirs {
		for _, name := range d.Files {
			if _, onDisk := slices.BinarySearch(d.Entries, name); onDisk || a.ws.Recipe(workspace.Join(d.Path, name)) == nil {
				a.files = append(a.files, workspace.Join(d.Path, name))
			}
		}
	}
	slices.Sort(a.files)
	a.compiles = slices.DeleteFunc(a.compiles, a.isOutOfReach)
	if len(a.compiles) == 0 {
		return &Result{Failed: true}, nil
	}
	a.groups = groupsOf(a.compiles)
	used := a.findPlugins()
	for _, c := range a.compiles {
		if !c.byDune { // Nyala follows dune's rules by itself
			used = append(used, c.source)
		}
	}
	used = append(used, a.loaded()...)
	found, err := a.learnRules(slices.DeleteFunc(lang.Set(used), func(file string) bool { return a.isGiven(file) || byUser(file) || a.isLink(file) }))
	if err != nil {
		return nil, err
	}
	all, made := slices.Clone(a.files), map[string]bool{}
	for _, r := range found {
		for _, file := range r.outputs {
			all, made[file] = append(all, file), true
		}
	}
	written := slices.DeleteFunc(slices.Clone(a.files), func(file string) bool {
		return !isRocq(file) || made[file] || byUser(file) || !a.ws.Settings(path.Dir(file)).Enabled(project.Language)
	})
	all = lang.Set(append(all, slices.DeleteFunc(a.ws.Files(project.Language, ""), func(file string) bool { return !byUser(file) })...))

	lines := []string{project.AdoptedKey + " " + a.script}
	for _, g := range a.groups {
		lines = append(append(lines, ""), a.describe(g, all)...)
	}
	if len(found) > 0 {
		lines = append(lines, "")
	}
	for _, r := range found {
		lines = append(lines, a.directive(r, all))
	}
	grounds, err := a.grounds(written)
	if err = errors.Join(err, a.ctx.Err()); err != nil {
		return nil, err
	}
	changed, err := a.settings.write(slices.Concat(lines, []string{""}, grounds))
	summary := workspace.Rel(a.Dir, a.settings.file) + " is up to date: "
	if changed {
		summary = "wrote " + workspace.Rel(a.Dir, a.settings.file) + ": "
	}
	summary += diag.Count(len(a.compiles), "module") + " in " + diag.Count(len(a.groups), "project")
	if len(made) > 0 {
		summary += ", and " + diag.Count(len(made), "generated source")
	}
	return &Result{Lines: []string{summary}}, err
}

// isOutOfReach tells, and reports, a compile that no directive could describe.
func (a *adoption) isOutOfReach(c *compile) bool {
	_, own := workspace.Below(a.dir, c.source)
	pos := diag.Pos{File: c.source}
	switch {
	case a.ws.Excluded(c.source) || !a.ws.Settings(path.Dir(c.source)).Enabled(project.Language):
		a.diags.Warnf(pos, "the build compiles this source, and a directive leaves it out").Causef("remove the directive to have Nyala build it")
	case !own:
		a.diags.Warnf(pos, "the build compiles this source, which is not learnt, as it lies outside its directory").Causef("adopt it in its own directory, or both in one above them")
	case !isSpellable(c.source) || isHidden(c.source) || a.ws.Dir(c.dir) == nil && isHidden(c.dir):
		a.diags.Errorf(pos, "the build compiles this source, and Nyala does not read one with such a path").Causef("move it")
	default:
		return false
	}
	return true
}

// isLink tells a source that is in the workspace by way of a link, and so has not been copied under that name.
func (a *adoption) isLink(file string) bool {
	info, err := os.Stat(workspace.AbsFrom(a.Root, file))
	return err == nil && info.Mode().IsRegular() && !a.run.Copied(file)
}

// loaded returns the .v files that the build has made and never compiled, but that a source loads.
func (a *adoption) loaded() (files []string) {
	compiled := map[string]bool{}
	for _, c := range a.compiles {
		compiled[c.source] = true
	}
	byName := map[string][]string{}
	for file := range a.run.Made {
		if isRocq(file) && !compiled[file] && !isHidden(file) {
			byName[path.Base(file)] = append(byName[path.Base(file)], file)
		}
	}
	for _, c := range a.compiles {
		if len(byName) == 0 {
			break
		}
		text, _ := a.run.Text(c.source) // a build reports a source that cannot be read
		for _, req := range scan.Source(c.source, text).Requests {
			if req.Kind == scan.Load {
				files = append(files, byName[strings.TrimSuffix(path.Base(req.Name), ".v")+".v"]...)
			}
		}
	}
	return files
}

package cli

import (
	"errors"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/outdir"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// A choice is something that an argument can name.
type choice struct {
	name  string
	files []string
}

// choose returns the indexes of what an argument names. The first of these that matches counts: a source,
// a module's full name, a directory, a source with another extension or none, and the end of one module's name.
func (a *app) choose(root, arg string, choices []choice) ([]int, error) {
	file, inside := a.workspacePath(root, arg)
	// A link inside the workspace is a place of its own only if the walk follows it.
	isBelow := func(f string) bool { _, below := workspace.Below(file, f); return below }
	if resolved, err := filepath.EvalSymlinks(a.absolute(arg)); err == nil &&
		!slices.ContainsFunc(choices, func(c choice) bool { return slices.ContainsFunc(c.files, isBelow) }) {
		file, inside = a.workspacePath(root, resolved)
	}
	hasFile := func(matches func(string) bool) func(choice) bool {
		return func(c choice) bool { return inside && slices.ContainsFunc(c.files, matches) }
	}
	inTree := strings.TrimPrefix(file, plan.OutDir+"/")
	rules := []func(choice) bool{
		hasFile(func(f string) bool { return f == file }),
		func(c choice) bool { return c.name == arg },
		hasFile(isBelow),
		hasFile(func(f string) bool {
			return workspace.Stem(f) == file || isObjectName(inTree) && workspace.Stem(f) == workspace.Stem(inTree)
		}),
		func(c choice) bool { return strings.HasSuffix(c.name, "."+arg) },
	}
	for n, matches := range rules {
		var found []int
		for i, c := range choices {
			if matches(c) {
				found = append(found, i)
			}
		}
		if len(found) == 0 {
			continue
		}
		first := choices[found[0]].name
		if other := slices.IndexFunc(found, func(i int) bool { return choices[i].name != first }); other >= 0 && n == len(rules)-1 {
			return nil, usageError{diag.Errorf(diag.Pos{}, "%s could be %s or %s", arg, first, choices[found[other]].name)}
		}
		return found, nil
	}
	fault := diag.Errorf(diag.Pos{}, "%s is not a source, a module or a directory of sources in this workspace", arg)
	var names []string
	for _, c := range choices {
		names = append(names, c.name)
		for _, f := range c.files {
			names = append(names, workspace.Rel(a.dir, path.Join(root, f)))
		}
	}
	if near, ok := diag.Nearest(arg, slices.Values(names)); ok {
		fault.Hintf("did you mean %s?", near)
	}
	return nil, usageError{fault}
}

// isObjectName tells A.vo, which a user of make types for A.v, from a dotted module name.
func isObjectName(file string) bool {
	ext := path.Ext(file)
	return len(ext) > 1 && len(ext) <= 5 && strings.ToLower(ext) == ext
}

// A wish is what the flags and arguments of a build ask for.
type wish struct {
	outdir.Request                    // the sound part
	blocked        []outdir.Entry     // the rest
	blocking       []*diag.Diagnostic // the errors that it needs mended
	faults         *lang.Faults       // all of the workspace's; nil if there are none
}

func (a *app) wanted(dir *outdir.Dir, f *buildFlags, args []string) (*wish, error) {
	faults, err := dir.Faults()
	w := &wish{Request: outdir.Request{Goals: f.chosenGoals(), Jobs: f.jobs, KeepGoing: f.keepGoing}, faults: faults}
	if err != nil || len(args) == 0 && faults == nil {
		return w, err
	}
	entries := slices.DeleteFunc(slices.Clone(dir.Entries()), func(e outdir.Entry) bool { return !slices.Contains(w.Goals, e.Goal) })
	if len(args) > 0 {
		if entries, err = a.chooseEntries(entries, args); err != nil {
			// What was asked for may be unknown because of a fault.
			a.printBlocking(w)
			return nil, err
		}
		w.IDs = []string{}
	}
	var places []int
	for _, e := range entries {
		if e.Faults != nil {
			w.blocked, places = append(w.blocked, e), append(places, e.Faults...)
		} else if w.IDs != nil {
			w.IDs = append(w.IDs, e.ID)
		}
	}
	if places != nil {
		w.blocking = faults.At(places)
	}
	return w, nil
}

func (a *app) chooseEntries(entries []outdir.Entry, args []string) (chosen []outdir.Entry, err error) {
	choices := make([]choice, len(entries))
	for i, e := range entries {
		choices[i] = choice{e.Module, e.Files}
	}
	for _, arg := range args {
		found, errArg := a.choose(a.root(), arg, choices)
		err = errors.Join(err, errArg)
		for _, i := range found {
			chosen = append(chosen, entries[i])
		}
	}
	return chosen, err
}

// chooseModules returns the modules that an argument names.
func (a *app) chooseModules(root, arg string, modules []*graph.Module) ([]*graph.Module, error) {
	choices := make([]choice, len(modules))
	for i, m := range modules {
		choices[i] = choice{m.Name, m.Sources}
	}
	found, err := a.choose(root, arg, choices)
	chosen := make([]*graph.Module, len(found))
	for n, i := range found {
		chosen[n] = modules[i]
	}
	return chosen, err
}

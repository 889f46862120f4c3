package lang

import (
	"cmp"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/workspace"
)

// maxInherited bounds the causes that a module takes over from its imports, which keeps blocking linear.
const maxInherited = 8

// Block gives each module the errors that stop its build, and reports whether that blocks more modules than before.
//
// An error blocks the modules that the files of its scope bear on, those below the directories of its scope,
// and all that import them. With no scope its place counts. A place that bears on no module stands for its
// whole directory, and one outside the workspace for everything: an error that we cannot place is not passed over.
func (l *Loaded) Block() bool {
	if !l.Diags.Failed() {
		return false
	}
	modules := l.Graph.Modules()
	for _, m := range modules {
		m.Faults = nil
	}
	for d, blocked := range l.ownFaults(modules) {
		for _, m := range blocked {
			m.Faults = append(m.Faults, d)
		}
	}
	before := l.Blocked
	l.Blocked = 0
	for _, knot := range graph.Components(modules, (*graph.Module).Deps) {
		var inherited []*diag.Diagnostic
		for _, m := range knot {
			for _, dep := range m.Deps() {
				inherited = addCauses(inherited, dep.Faults)
			}
		}
		for _, m := range knot {
			if m.Faults = append(m.Faults, inherited...); m.Blocked() {
				l.Blocked++
			}
		}
	}
	return l.Blocked > before
}

func addCauses(list, more []*diag.Diagnostic) []*diag.Diagnostic {
	for _, d := range more[:min(len(more), maxInherited)] {
		if len(list) < maxInherited && !slices.ContainsFunc(list, func(e *diag.Diagnostic) bool { return e == d || e.Cause != "" && e.Cause == d.Cause }) {
			list = append(list, d)
		}
	}
	return list
}

// ownFaults yields each error with the modules that it blocks directly. Of many errors
// that block the same modules, as those of one package file do, it yields only the first few.
func (l *Loaded) ownFaults(modules []*graph.Module) iter.Seq2[*diag.Diagnostic, []*graph.Module] {
	under := map[string][]*graph.Module{}
	for _, m := range modules {
		paths := m.Files()
		for dir := m.Source(); dir != path.Dir(dir); {
			dir = path.Dir(dir)
			paths = append(paths, dir)
		}
		for _, p := range Set(paths) {
			under[p] = append(under[p], m)
		}
	}
	return func(yield func(*diag.Diagnostic, []*graph.Module) bool) {
		seen := map[[2]string]int{}
		for _, d := range l.Diags.All() {
			if d.Warning {
				continue
			}
			if len(d.Scope) == 0 {
				d.For(l.scopeOf(d.Pos.File, under))
			}
			for _, p := range d.Scope {
				if seen[[2]string{d.Language, p}]++; seen[[2]string{d.Language, p}] > maxInherited && len(under[p]) > 1 {
					continue
				}
				if !yield(d, slices.DeleteFunc(slices.Clone(under[p]), func(m *graph.Module) bool { return !concerns(d, m) })) {
					return
				}
			}
		}
	}
}

func (l *Loaded) scopeOf(file string, under map[string][]*graph.Module) string {
	switch {
	case file == "" || !workspace.Inside(file):
		return "."
	case under[file] != nil || l.Dir(file) != nil:
		return file
	}
	return path.Dir(file)
}

func concerns(d *diag.Diagnostic, m *graph.Module) bool {
	return d.Language == "" || d.Language == m.Package.Language
}

// doubtImports keeps an import from falling back on an installed copy of a module whose name we do not know.
//
// Where a package file or a directive is at fault, its modules may be meant to have any name that ends as their files do.
// So the error also blocks the modules with such an import from outside the workspace, and stands in for what was said of that import.
func (l *Loaded) doubtImports() {
	if !l.Diags.Failed() {
		return
	}
	modules := l.Graph.Modules()
	doubts := map[[2]string]*diag.Diagnostic{} // by language and last name
	nameless := map[*graph.Module]bool{}
	var unlisted *diag.Diagnostic // a directory that could hold anything
	for d, blocked := range l.ownFaults(modules) {
		if dir := l.Dir(d.Pos.File); dir != nil && dir.Entries == nil {
			unlisted = d
		}
		for _, m := range blocked {
			if d.Cause == "" && !slices.ContainsFunc(slices.Concat(m.Sources, m.Inputs), func(f string) bool { return f == d.Pos.File || f == d.Scope[0] }) {
				doubts[[2]string{m.Package.Language, workspace.Stem(path.Base(m.Source()))}] = d
				nameless[m] = nameless[m] || d.Pos.File == m.Package.File
			}
		}
	}
	explained := map[diag.Pos]bool{}
	for _, m := range modules {
		for _, imp := range m.Imports {
			if imp.To != "" || imp.Label != "" || imp.Standard {
				continue
			}
			d := doubts[[2]string{m.Package.Language, lastName(imp.Name)}]
			explained[imp.Pos] = d != nil || nameless[m]
			if d = cmp.Or(d, unlisted); d != nil {
				d.For(m.Source())
			}
		}
	}
	l.Diags.Drop(func(d *diag.Diagnostic) bool { return d.Cause != "" && explained[d.Pos] })
}

func lastName(name string) string {
	if escaped, ok := strings.CutSuffix(name, "|}"); ok && strings.Contains(escaped, "{|") {
		return escaped[strings.LastIndex(escaped, "{|")+2:]
	}
	return name[strings.LastIndexByte(name, '.')+1:]
}

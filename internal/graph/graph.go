// Package graph is the model that every language fills and every report reads. It does no I/O.
//
// Paths are relative to the workspace root and use slashes. The root directory is ".".
package graph

import (
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// A Package is a set of modules with common settings.
type Package struct {
	Language string
	Name     string
	Dir      string
	File     string // the package file, if there is one
	Modules  []*Module
}

// A Module is what one target compiles.
type Module struct {
	Package *Package
	Name    string   // the name that the language knows it by
	Sources []string // its own files, the main one first
	Imports []Import
	Inputs  []string // other workspace files that compiling it reads
	// Settings are the files that its flags are read from, besides the package file.
	Settings []string
	// Faults are the errors that stop its build: its own, and some of those of what it imports.
	Faults []*diag.Diagnostic
}

// Blocked reports whether a fault stops the module's build.
func (m *Module) Blocked() bool { return len(m.Faults) > 0 }

// Files returns the workspace files that bear on the module itself.
func (m *Module) Files() []string {
	files := slices.Concat(m.Sources, m.Inputs, m.Settings)
	if m.Package.File != "" {
		files = append(files, m.Package.File)
	}
	return files
}

// Source is the module's main file.
func (m *Module) Source() string { return m.Sources[0] }

// An Import is one name in an import declaration.
type Import struct {
	Name string // as written
	Pos  diag.Pos
	From string // the source of the module that the import counts for
	To   string // the workspace file that it names; empty if it lies outside the workspace
	// Module is the module that To belongs to. It is nil for a file that is only read as text.
	Module *Module
	// Label is the Bazel label that a directive gives to an import from outside the workspace.
	Label string
	// Implied marks a dependency that no import declaration of From names, such as a parent's import.
	// It counts for paths and closures, but is not listed as an edge.
	Implied bool
	// Standard marks an import of a library that comes with the compiler.
	Standard bool
}

// Deps returns the other modules that m imports, each once, by source path.
func (m *Module) Deps() []*Module {
	deps := m.imported()
	slices.SortFunc(deps, compareModules)
	return slices.Compact(deps)
}

// imported is Deps in the order of the imports, with repeats.
func (m *Module) imported() []*Module {
	deps := make([]*Module, 0, len(m.Imports))
	for i := range m.Imports {
		if dep := m.Imports[i].Module; dep != nil && dep != m {
			deps = append(deps, dep)
		}
	}
	return deps
}

func compareModules(a, b *Module) int {
	if order := strings.Compare(a.Source(), b.Source()); order != 0 {
		return order
	}
	return strings.Compare(a.Name, b.Name)
}

// A Graph is all the packages of a workspace.
type Graph struct {
	Packages []*Package
}

// Modules returns every module, by source path.
func (g *Graph) Modules() []*Module {
	var all []*Module
	for _, p := range g.Packages {
		all = append(all, p.Modules...)
	}
	slices.SortFunc(all, compareModules)
	return all
}

// An Edge says that one file names another in an import declaration.
type Edge struct {
	From, To string
}

// Edges returns the edges in order, without duplicates or self-edges.
func (g *Graph) Edges() []Edge {
	compare := func(a, b Edge) int {
		if a.From != b.From {
			return strings.Compare(a.From, b.From)
		}
		return strings.Compare(a.To, b.To)
	}
	var edges []Edge
	for _, m := range g.Modules() {
		first := len(edges)
		for i := range m.Imports {
			if imp := &m.Imports[i]; imp.To != "" && imp.To != imp.From && !imp.Implied {
				edges = append(edges, Edge{imp.From, imp.To})
			}
		}
		slices.SortFunc(edges[first:], compare)
	}
	// Sorting each module's edges has nearly always done it.
	if !slices.IsSortedFunc(edges, compare) {
		slices.SortFunc(edges, compare)
	}
	return slices.Compact(edges)
}

// Labels returns the labels that directives give to the module's imports.
func (m *Module) Labels() (labels []string) {
	for _, imp := range m.Imports {
		if imp.Label != "" {
			labels = append(labels, imp.Label)
		}
	}
	return labels
}

package mercury

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A unit is one source file, which mmc compiles with all the modules nested in it.
type unit struct {
	*scan.File
	path    string
	dir     *directory
	modules []*module // as File.Modules
	node    *graph.Module
	flags   options.Flags // besides those of its directory

	owner   *library // the package file that lists it, or an ancestor of it
	private bool     // in that package

	imports   []*unit    // what it imports and its parent, each once
	children  []*unit    // its separate submodules
	libraries []*library // of the workspace, named by its flags
	labels    []string   // imports from other repositories
	installed []string   // imports that the workspace does not hold

	included, factTables, headers []string
	component                     *component
}

func (u *unit) name() string { return u.Modules[0].Text }

// isParent reports whether the file needs a private interface.
func (u *unit) isParent() bool { return len(u.Modules) > 1 || len(u.Modules[0].Includes) > 0 }

// A module is a unit's own module or a nested one.
type module struct {
	*scan.Module
	unit     *unit
	parent   *module
	children map[string]*module
	private  bool // declared only in its parent's implementation
}

// A component is a set of units that import each other, or one that is in no cycle.
type component struct {
	units []*unit // by path
	deps  []*component
}

// sources is the Mercury part of a workspace.
type sources struct {
	ws        *workspace.Workspace
	overrides lang.Overrides
	toolchain *toolchain

	units      []*unit // by path
	dirs       []*directory
	components []*component // each after its deps
	libraries  []*library
	programs   []*program

	byName     map[string][]*module // those that are first in their files
	byStem     map[string]*unit
	byDir      map[string]*directory
	packages   map[string][]*library
	variables  map[string]*options.Variables
	headerScan map[string][]string
	hints      map[string]string
}

func load(ws *workspace.Workspace) lang.Sources {
	paths := ws.Files(language, ".m")
	files := scanAll(ws, paths)
	if !slices.ContainsFunc(files, func(f *scan.File) bool { return f != nil }) {
		return nil
	}
	return resolveAll(ws, paths, files)
}

func resolveAll(ws *workspace.Workspace, paths []string, files []*scan.File) *sources {
	s := &sources{
		ws: ws, overrides: lang.Overrides{Language: language}, toolchain: findToolchain(ws.Host),
		byName: map[string][]*module{}, byStem: map[string]*unit{}, byDir: map[string]*directory{},
		packages: map[string][]*library{}, variables: map[string]*options.Variables{},
		headerScan: map[string][]string{}, hints: map[string]string{},
	}
	for i, file := range files {
		if file != nil && file.IsPackage {
			s.addPackage(paths[i], file.Modules[0])
		} else if file != nil {
			s.addUnit(paths[i], file)
		}
	}
	s.joinFamilies()
	s.resolvePackages()
	for _, u := range s.units {
		s.resolveImports(u)
		s.findInputs(u)
	}
	s.findShadows()
	s.findComponents()
	s.findProducts()
	return s
}

// scanAll gives nil for each file that is in another language or cannot be read.
func scanAll(ws *workspace.Workspace, paths []string) []*scan.File {
	files := make([]*scan.File, len(paths))
	ws.Sift(paths, func(i int, data []byte, fault *diag.Diagnostic) {
		if fault == nil {
			files[i] = scan.Scan(paths[i], data, ws.Diags)
		} else if data == nil || scan.LooksLikeMercury(bytes.ReplaceAll(data, []byte{0}, nil)) {
			ws.Diags.Add(fault)
		}
	})
	for i, file := range paths {
		if name := strings.TrimSuffix(path.Base(file), ".m"); ws.Generated(file) && scan.ValidName(name) {
			files[i] = &scan.File{Modules: []*scan.Module{{Name: scan.Name{Text: name, Pos: diag.Pos{File: file}}}}}
		}
	}
	return files
}

func (s *sources) addUnit(file string, scanned *scan.File) {
	if strings.ContainsAny(file, "\n\r") {
		s.ws.Diags.Errorf(diag.Pos{File: file}, "Mercury.modules cannot hold a path with a line break").Hintf("rename the file")
	}
	u := &unit{File: scanned, path: file, dir: s.directory(path.Dir(file))}
	u.node = &graph.Module{Name: u.name(), Sources: []string{file}}
	u.flags = s.expand(u.dir, options.Parse(u.dir.variables.ModuleFlags(u.name())))
	own := make(map[string]*module, len(scanned.Modules))
	for i, declared := range scanned.Modules {
		m := &module{Module: declared, unit: u}
		u.modules, own[m.Text] = append(u.modules, m), m
		if i > 0 {
			own[scan.Parent(m.Text)].adopt(m, !m.Public)
		}
	}
	s.units, u.dir.units = append(s.units, u), append(u.dir.units, u)
	s.byName[u.name()] = append(s.byName[u.name()], u.modules[0])
	s.byStem[strings.TrimSuffix(file, ".m")] = u
}

func (s *sources) findComponents() {
	for _, units := range graph.Components(s.units, func(u *unit) []*unit { return u.imports }) {
		c := &component{units: sortUnits(units)}
		seen := map[*component]bool{c: true}
		for _, u := range units {
			u.component = c
		}
		for _, u := range c.units {
			for _, dep := range u.imports {
				if !seen[dep.component] {
					seen[dep.component], c.deps = true, append(c.deps, dep.component)
				}
			}
		}
		slices.SortFunc(c.deps, func(a, b *component) int { return strings.Compare(a.units[0].path, b.units[0].path) })
		s.components = append(s.components, c)
	}
}

// sortUnits orders units by path in place, and drops repeats.
func sortUnits(units []*unit) []*unit {
	slices.SortFunc(units, func(a, b *unit) int { return strings.Compare(a.path, b.path) })
	return slices.Compact(units)
}

func sortStrings(list []string) []string {
	slices.Sort(list)
	return slices.Compact(list)
}

// Packages gives one package for each package file, and one for the other modules of each directory.
func (s *sources) Packages() []*graph.Package {
	var packages []*graph.Package
	byKey := map[any]*graph.Package{}
	for _, u := range s.units {
		key, p := any(u.dir), graph.Package{Language: language, Name: u.dir.path, Dir: u.dir.path, File: u.dir.optionsFile}
		if u.owner != nil {
			key, p = u.owner, graph.Package{Language: language, Name: u.owner.name, Dir: u.owner.dir, File: u.owner.pos.File}
		}
		if byKey[key] == nil {
			first := p
			byKey[key], packages = &first, append(packages, &first)
		}
		u.node.Package = byKey[key]
		u.node.Package.Modules = append(u.node.Package.Modules, u.node)
	}
	return packages
}

package resolve

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A Unit is one source file, which mmc compiles with all the modules nested in it.
type Unit struct {
	*scan.File
	Path     string
	Dir      *Directory
	Declared []*module // as File.Modules
	Node     *graph.Module
	Flags    options.Flags // besides those of its directory

	owner   *Library // the package file that lists it, or an ancestor of it
	private bool     // in that package

	Imports   []*Unit    // what it imports and its parent, each once
	children  []*Unit    // its separate submodules
	libraries []*Library // of the workspace, named by its flags
	Installed []string   // imports that the workspace does not hold

	IncludedFiles, TableFiles, HeaderFiles []string
	ExportedHeaders                        []string // those of HeaderFiles that its importers read too
	Component                              *Component
}

// Name is that of the file's own module.
func (u *Unit) Name() string { return u.Modules[0].Text }

// IsParent reports whether the file needs a private interface.
func (u *Unit) IsParent() bool { return len(u.Modules) > 1 || len(u.Modules[0].Includes) > 0 }

// Optimized reports whether the file is optimized across modules.
func (u *Unit) Optimized() bool { return slices.Concat(u.Dir.Flags, u.Flags).Optimized() }

// A module is a unit's own module or a nested one.
type module struct {
	*scan.Module
	Unit     *Unit
	Parent   *module
	children map[string]*module
	private  bool // declared only in its parent's implementation
}

// A Component is a set of units that import each other, or one that is in no cycle.
type Component struct {
	Units []*Unit // by path
	Deps  []*Component
}

// Sources is the Mercury part of a workspace.
type Sources struct {
	WS        *workspace.Workspace
	imports   *lang.Imports
	Toolchain *toolchain
	reader    *project.Reader

	Units      []*Unit // by path
	Dirs       []*Directory
	Components []*Component // each after its deps
	Libraries  []*Library
	Programs   []*Program

	byName     map[string][]*module // those that are first in their files
	byStem     map[string]*Unit
	byDir      map[string]*Directory
	packages   map[string][]*Library
	headerScan map[string][]string
	hints      map[[2]string]lang.Cause

	claims  []*claim
	apart   func(*claim, *Directory) bool // the directory is a library, with flags of its own
	peeking bool
}

// Load scans and resolves the workspace's sources.
func Load(ws *workspace.Workspace) *Sources {
	paths := ws.Files(project.Language, ".m")
	files := project.ScanAll(ws, paths)
	if !slices.ContainsFunc(files, func(f *scan.File) bool { return f != nil }) {
		return &Sources{}
	}
	return resolveAll(ws, paths, files)
}

func resolveAll(ws *workspace.Workspace, paths []string, files []*scan.File) *Sources {
	s := &Sources{
		WS: ws, imports: lang.NewImports(ws, project.Language), Toolchain: findToolchain(ws.Host),
		byName: map[string][]*module{}, byStem: map[string]*Unit{}, byDir: map[string]*Directory{},
		packages: map[string][]*Library{}, reader: project.NewReader(ws),
		headerScan: map[string][]string{}, hints: map[[2]string]lang.Cause{},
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
	s.spreadOptions()
	for _, u := range s.Units {
		s.resolveImports(u)
		s.findInputs(u)
	}
	s.findShadows()
	s.findComponents()
	s.findProducts()
	s.findLinked()
	return s
}

func (s *Sources) addUnit(file string, scanned *scan.File) {
	if strings.ContainsAny(file, "\n\r") {
		s.WS.Diags.Errorf(diag.Pos{File: file}, "Mercury.modules cannot hold a path with a line break").Hintf("rename the file")
	}
	u := &Unit{File: scanned, Path: file, Dir: s.directory(path.Dir(file))}
	u.Node = &graph.Module{Name: u.Name(), Sources: []string{file}}
	s.setOptions(u)
	own := make(map[string]*module, len(scanned.Modules))
	for i, declared := range scanned.Modules {
		m := &module{Module: declared, Unit: u}
		u.Declared, own[m.Text] = append(u.Declared, m), m
		if i > 0 {
			own[scan.Parent(m.Text)].adopt(m, !m.Public)
		}
	}
	s.Units, u.Dir.Units = append(s.Units, u), append(u.Dir.Units, u)
	s.byName[u.Name()] = append(s.byName[u.Name()], u.Declared[0])
	s.byStem[strings.TrimSuffix(file, ".m")] = u
}

func (s *Sources) setOptions(u *Unit) {
	if u.Dir.OptionsFile != "" {
		u.Node.Settings = []string{u.Dir.OptionsFile}
	}
	u.Flags = s.reader.ModuleFlags(u.Dir.Settings, u.Name())
}

func (s *Sources) findComponents() {
	for _, units := range graph.Components(s.Units, func(u *Unit) []*Unit { return u.Imports }) {
		c := &Component{Units: SortUnits(units)}
		seen := map[*Component]bool{c: true}
		for _, u := range units {
			u.Component = c
		}
		for _, u := range c.Units {
			for _, dep := range u.Imports {
				if !seen[dep.Component] {
					seen[dep.Component], c.Deps = true, append(c.Deps, dep.Component)
				}
			}
		}
		slices.SortFunc(c.Deps, func(a, b *Component) int { return strings.Compare(a.Units[0].Path, b.Units[0].Path) })
		s.Components = append(s.Components, c)
	}
}

// SortUnits orders units by path in place, and drops repeats.
func SortUnits(units []*Unit) []*Unit {
	slices.SortFunc(units, func(a, b *Unit) int { return strings.Compare(a.Path, b.Path) })
	return slices.Compact(units)
}

// Packages gives one package for each package file, and one for the other modules of each directory.
func (s *Sources) Packages() (packages []*graph.Package) {
	byKey := map[any]*graph.Package{}
	for _, u := range s.Units {
		key, p := any(u.Dir), graph.Package{Language: project.Language, Name: u.Dir.Path, Dir: u.Dir.Path, File: u.Dir.OptionsFile}
		if u.owner != nil {
			key, p = u.owner, graph.Package{Language: project.Language, Name: u.owner.Name, Dir: u.owner.Dir, File: u.owner.Pos.File}
		}
		if byKey[key] == nil {
			first := p
			byKey[key], packages = &first, append(packages, &first)
		}
		u.Node.Package = byKey[key]
		u.Node.Package.Modules = append(u.Node.Package.Modules, u.Node)
	}
	return packages
}

// A Directory is its settings, and what has been resolved in it.
type Directory struct {
	*project.Settings
	Units     []*Unit
	libraries []*Library // of the workspace, named by flags
	Shadows   []string   // standard modules whose names mean a module of the workspace here
}

func (s *Sources) directory(dir string) *Directory {
	if d := s.byDir[dir]; d != nil {
		return d
	}
	d := &Directory{Settings: s.reader.Read(dir)}
	s.byDir[dir], s.Dirs = d, append(s.Dirs, d)
	return d
}

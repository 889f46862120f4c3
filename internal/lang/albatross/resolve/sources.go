package resolve

import (
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/workspace"
)

// Sources is the Albatross part of a workspace.
type Sources struct {
	WS      *workspace.Workspace
	All     []*Package
	Modules []*Module
	ByName  map[string][]*Package
	byStem  map[string]*Module
	Library *library
	imports *lang.Imports
}

type Package struct {
	graph.Package
	Settings *workspace.Settings
	Members  []*Module
	byName   map[string]*Module
	// NameInSources is false if the name comes only from where the workspace was checked out.
	NameInSources bool
}

type Module struct {
	graph.Module
	Pkg         *Package
	Stem        string
	Impl, Iface *File // iface may be nil; impl only after an error
}

// Parts returns the module's sources, the implementation first.
func (m *Module) Parts() []*File {
	return slices.DeleteFunc([]*File{m.Impl, m.Iface}, func(s *File) bool { return s == nil })
}

// A File is a file of a workspace module, or an installed interface.
type File struct {
	*project.Source
	owner *Module // nil if installed
	Links []Link
	// Implied are the workspace modules that it reaches through installed interfaces.
	Implied []*Module
	broken  *diag.Diagnostic // the fault of an installed one, which blocks those that lead to it
}

// Load scans and resolves the workspace's packages.
func Load(ws *workspace.Workspace) *Sources {
	files := ws.Files(project.Language, project.ImplementationExt, project.InterfaceExt)
	if len(files) == 0 {
		return &Sources{}
	}
	p := &Sources{
		WS: ws, ByName: map[string][]*Package{}, byStem: map[string]*Module{},
		Library: newLibrary(ws), imports: lang.NewImports(ws, project.Language),
	}
	byDir := project.Read(ws, files, p.Library.Roots)
	for _, dir := range ws.Dirs {
		if sources := byDir[dir.Path]; len(sources) > 0 {
			p.addPackage(dir, sources)
		}
	}
	p.resolve()
	p.check()
	return p
}

func (p *Sources) addPackage(dir *workspace.Dir, files []*project.Source) {
	pkgName, named := project.PackageNameDirective(dir)
	if !named {
		pkgName = filepath.Base(p.WS.Abs(dir.Path))
	}
	k := &Package{
		Package:  graph.Package{Language: project.Language, Name: pkgName, Dir: dir.Path},
		Settings: dir.Settings, byName: map[string]*Module{}, NameInSources: named || dir.Path != ".",
	}
	p.All, p.ByName[pkgName] = append(p.All, k), append(p.ByName[pkgName], k)
	for _, file := range files {
		s := &File{Source: file}
		s.Name.Pkg = pkgName
		m := k.byName[s.Name.Module]
		if m == nil {
			m = &Module{Module: graph.Module{Package: &k.Package, Name: s.Name.String()}, Pkg: k, Stem: s.Name.Module}
			k.byName[m.Stem], p.byStem[workspace.Join(k.Dir, m.Stem)] = m, m
			k.Members, k.Modules = append(k.Members, m), append(k.Modules, &m.Module)
		}
		s.owner, m.Sources = m, append(m.Sources, s.Path) // sorted, so m.al comes before m.ali
		if path.Ext(s.Path) == project.ImplementationExt {
			m.Impl = s
		} else {
			m.Iface = s
		}
		if s.Fault != nil {
			p.WS.Diags.Add(s.Fault)
		}
		for _, warning := range s.Warnings {
			p.WS.Diags.Add(warning)
		}
	}
	p.Modules = append(p.Modules, k.Members...)
}

// Packages implements lang.Sources.
func (p *Sources) Packages() []*graph.Package {
	packages := make([]*graph.Package, len(p.All))
	for i, k := range p.All {
		packages[i] = &k.Package
	}
	return packages
}

// OutsidePackages returns the sorted names of the packages outside the workspace that the chosen links lead to.
func (m *Module) OutsidePackages(chosen func(Link) bool) []string {
	var names []string
	for _, s := range m.Parts() {
		for _, l := range s.Links {
			if l.Outside && chosen(l) {
				names = append(names, l.Pkg)
			}
		}
	}
	return lang.Set(names)
}

package albatross

import (
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// A project is the Albatross part of a workspace.
type project struct {
	ws        *workspace.Workspace
	packages  []*pkg
	modules   []*module
	byName    map[string][]*pkg
	byStem    map[string]*module
	library   *library
	overrides lang.Overrides
}

type pkg struct {
	graph.Package
	settings *workspace.Settings
	modules  []*module
	byName   map[string]*module
	// nameInSources is false if the name comes only from where the workspace was checked out.
	nameInSources bool
}

type module struct {
	graph.Module
	pkg         *pkg
	stem        string
	impl, iface *source // iface may be nil; impl only after an error
}

// files returns the module's sources, the implementation first.
func (m *module) files() []*source {
	return slices.DeleteFunc([]*source{m.impl, m.iface}, func(s *source) bool { return s == nil })
}

// A source is a file of a workspace module, or an installed interface.
type source struct {
	header
	name     name
	path     string  // absolute if installed
	owner    *module // nil if installed
	likeness likeness
	opaque   bool // its use block is not known in full
	links    []link
	// implied are the workspace modules that it reaches through installed interfaces.
	implied []*module
}

func load(ws *workspace.Workspace) lang.Sources {
	files := ws.Files(language, implementationExt, interfaceExt)
	if len(files) == 0 {
		return nil
	}
	p := &project{
		ws: ws, byName: map[string][]*pkg{}, byStem: map[string]*module{},
		library: newLibrary(ws), overrides: lang.Overrides{Language: language},
	}
	byDir := map[string][]*source{}
	for _, s := range scanAll(ws, files) {
		byDir[path.Dir(s.path)] = append(byDir[path.Dir(s.path)], s)
	}
	for _, dir := range ws.Dirs {
		if sources := p.ownSources(dir, byDir[dir.Path]); len(sources) > 0 {
			p.addPackage(dir, sources)
		}
	}
	if len(p.packages) == 0 {
		return nil
	}
	p.resolve()
	p.check()
	return p
}

func scanAll(ws *workspace.Workspace, files []string) []*source {
	sources := make([]*source, len(files))
	for i, file := range files {
		stem := workspace.Stem(path.Base(file))
		// This is how a generated file stays.
		sources[i] = &source{name: name{module: stem}, path: file, likeness: blank, opaque: true}
	}
	ws.Sift(files, func(i int, data []byte, fault *diag.Diagnostic) {
		s := sources[i]
		s.likeness = sniff(data)
		switch {
		case fault != nil && data == nil && isModuleStem(s.name.module):
			s.likeness, s.fault = ours, fault
		case fault != nil:
			s.fault = fault
		case s.likeness != foreign:
			s.header = scan(s.path, data)
		}
		s.opaque = s.fault != nil
	})
	return sources
}

// ownSources picks the Albatross files of a directory. One that does not tell by itself goes with its neighbours.
func (p *project) ownSources(dir *workspace.Dir, sources []*source) []*source {
	_, named := packageNameDirective(dir)
	marked := named || slices.Contains(dir.Entries, stateDir) || slices.ContainsFunc(sources, func(s *source) bool {
		_, paired := slices.BinarySearch(dir.Files, path.Base(s.path)+"i")
		return s.likeness == ours || paired && s.likeness != foreign
	})
	if !marked && slices.ContainsFunc(sources, func(s *source) bool { return s.likeness != blank }) {
		return nil
	}
	sources = slices.DeleteFunc(sources, func(s *source) bool {
		if s.likeness == ours && !isModuleStem(s.name.module) {
			p.ws.Diags.Warnf(diag.Pos{File: s.path}, "this file is not verified, as %q cannot be the name of a module", s.name.module).
				Hintf("rename it, using lower-case letters, digits and _")
		}
		return s.likeness == foreign || !isModuleStem(s.name.module)
	})
	hasImplementation := slices.ContainsFunc(sources, func(s *source) bool { return path.Ext(s.path) == implementationExt })
	if !hasImplementation && p.library.rank(p.ws.Abs(dir.Path)) >= 0 {
		return nil // an installed copy that happens to lie in the workspace
	}
	return sources
}

// packageNameDirective is not inherited, as a subdirectory is a package of its own.
func packageNameDirective(dir *workspace.Dir) (string, bool) {
	d, ok := dir.Settings.Get(packageDirective)
	return d.Value, ok && d.Dir == dir.Path
}

func (p *project) addPackage(dir *workspace.Dir, sources []*source) {
	pkgName, named := packageNameDirective(dir)
	if !named {
		pkgName = filepath.Base(p.ws.Abs(dir.Path))
	}
	k := &pkg{
		Package:  graph.Package{Language: language, Name: pkgName, Dir: dir.Path},
		settings: dir.Settings, byName: map[string]*module{}, nameInSources: named || dir.Path != ".",
	}
	p.packages, p.byName[pkgName] = append(p.packages, k), append(p.byName[pkgName], k)
	for _, s := range sources {
		s.name.pkg = pkgName
		m := k.byName[s.name.module]
		if m == nil {
			m = &module{Module: graph.Module{Package: &k.Package, Name: s.name.String()}, pkg: k, stem: s.name.module}
			k.byName[m.stem], p.byStem[workspace.Join(k.Dir, m.stem)] = m, m
			k.modules, k.Modules = append(k.modules, m), append(k.Modules, &m.Module)
		}
		s.owner, m.Sources = m, append(m.Sources, s.path) // sorted, so m.al comes before m.ali
		if path.Ext(s.path) == implementationExt {
			m.impl = s
		} else {
			m.iface = s
		}
		if s.fault != nil {
			p.ws.Diags.Add(s.fault)
		}
		for _, warning := range s.warnings {
			p.ws.Diags.Add(warning)
		}
	}
	p.modules = append(p.modules, k.modules...)
}

// Packages implements lang.Sources.
func (p *project) Packages() []*graph.Package {
	packages := make([]*graph.Package, len(p.packages))
	for i, k := range p.packages {
		packages[i] = &k.Package
	}
	return packages
}

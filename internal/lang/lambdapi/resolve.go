package lambdapi

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/workspace"
)

func (p *project) resolve() {
	// With a checker and no library root, we know that nothing is installed.
	seen := p.ws.Host.Stat(p.ws.Abs(p.library.Dir)).IsDir() || p.ws.Host.LookPath(checkerName) != ""
	for _, m := range p.modules {
		settings := p.ws.Settings(path.Dir(m.Source()))
		m.Imports = make([]graph.Import, len(m.requires))
		for i, r := range m.requires {
			m.Imports[i] = p.resolveRequire(m, r, settings, seen)
		}
	}
	for i := 0; i < len(p.installed); i++ { // the list grows
		m := p.installed[i]
		for _, r := range m.requires {
			if dep := p.find(r.path); dep != nil {
				m.deps = append(m.deps, dep)
			} else {
				m.missing = append(m.missing, r)
			}
		}
	}
	all := slices.Concat(p.modules, p.installed)
	nodes := make([]*graph.Module, len(all))
	for i, m := range all {
		slices.SortFunc(m.deps, func(a, b *module) int { return strings.Compare(string(a.path), string(b.path)) })
		m.deps, nodes[i] = slices.Compact(m.deps), &m.Module
	}
	for _, r := range respell(all, p.find) {
		p.ws.Diags.Warnf(r.pos, "%s is spelled %s elsewhere, and Lambdapi after 3.0.0 takes them for two modules", r.written, p.find(r.path).Name).
			Hintf("use one spelling")
	}
	p.addImplied()
	graph.ReportCycles(nodes[:len(p.modules)], p.ws.Diags)
}

func (p *project) resolveRequire(m *module, r require, settings *workspace.Settings, librariesSeen bool) graph.Import {
	imp := graph.Import{Name: r.written, Pos: r.pos, From: m.Source()}
	dep := p.find(r.path)
	override, overridden := p.overrides.Resolve(settings, r.written)
	if !overridden && (dep == nil || dep.mount == nil) {
		override, overridden = p.overrides.Prefix(settings, r.path.plain())
	}
	if named := p.byStem[override.Stem]; overridden && named != nil {
		if named.path != r.path {
			p.ws.Diags.Errorf(r.pos, "a directive resolves %s to %s, which is the module %s", r.written, override.Label, named.Name).
				Hintf("an object serves only its own module path: give the directory that path with %s", mapDirKey)
			return imp
		}
		overridden = false
	}
	if dep != nil {
		m.deps = append(m.deps, dep)
	}
	if dep != nil && dep.mount != nil {
		imp.To, imp.Module = dep.Source(), &dep.Module
	}
	owner := p.owner(r.path)
	foreign := owner == p.library || owner.File == "" && (dep != nil || p.ws.Dir(owner.Dir) == nil)
	switch {
	case overridden:
		imp.Label = override.Label
	case imp.Module == nil && foreign:
		m.outside = append(m.outside, r)
	}
	switch {
	case dep != nil || p.incomplete:
	case overridden || owner == p.library && !librariesSeen:
		m.missing = append(m.missing, r)
		if beside := p.beside(r); !overridden && beside != nil && r.path.parent() == "" {
			p.ws.Diags.Warnf(r.pos, "%s is taken to be installed", r.written).Hintf("%s", deduktiHint(beside))
		}
	default:
		p.reportUnresolved(r, owner)
	}
	return imp
}

// find returns the module at a path, of the workspace or else installed. It may be nil.
func (p *project) find(path modPath) *module {
	if m := p.byPath[path]; m != nil {
		return m
	}
	m, known := p.onDisk[path]
	if !known {
		// A package hides all that is installed under its root path.
		if owner := p.owner(path); owner.File == "" && owner != p.loose {
			m = p.readInstalled(path, p.sourceIn(owner, path))
		}
		p.onDisk[path] = m
	}
	return m
}

// sourceIn returns the absolute path of the source that a mount has for a module, excluded or not, or "".
func (p *project) sourceIn(m *mount, path modPath) string {
	for _, suffix := range sourceSuffixes {
		file := filepath.Join(p.ws.Abs(m.Dir), filepath.FromSlash(path.below(m.root))+suffix)
		if path != m.root && p.ws.Host.Stat(file).IsFile() {
			return file
		}
	}
	return ""
}

// readInstalled scans an installed source. Its faults are kept for Plan, as only a build needs it.
func (p *project) readInstalled(path modPath, file string) *module {
	// A workspace file that has another module path must not be checked a second time under this one.
	if file == "" || p.moduleAt(file) != nil {
		return nil
	}
	m := &module{Module: graph.Module{Name: path.String(), Sources: []string{file}}, path: path}
	if data, err := p.ws.Host.ReadFile(file); err != nil {
		m.faults = append(m.faults, diag.Errorf(diag.Pos{File: file}, "cannot read the installed module: %v", err))
	} else {
		m.scan, m.digest = scanSource(file, data), digestOf(data)
	}
	p.installed = append(p.installed, m)
	return m
}

func (p *project) moduleAt(abs string) *module {
	return p.byStem[workspace.Stem(p.ws.Locate(".", abs))]
}

// addImplied records the workspace modules that a module reaches only through installed ones.
func (p *project) addImplied() {
	reached := map[*module][]*module{}
	installedDeps := func(m *module) []*module {
		return slices.DeleteFunc(slices.Clone(m.deps), func(dep *module) bool { return dep.mount != nil })
	}
	for _, knot := range graph.Components(p.installed, installedDeps) {
		m := knot[0]
		if len(knot) > 1 || slices.Contains(m.deps, m) {
			m.faults = append(m.faults, diag.Errorf(diag.Pos{File: m.Source()}, "import cycle through the installed module %s", m.Name).
				Hintf("install its package again"))
		}
		for _, dep := range m.deps {
			own := reached[dep]
			if dep.mount != nil {
				own = []*module{dep}
			}
			reached[m] = append(reached[m], own...)
		}
		slices.SortFunc(reached[m], func(a, b *module) int { return strings.Compare(a.Source(), b.Source()) })
		reached[m] = slices.Compact(reached[m])
	}
	for _, m := range p.modules {
		for _, r := range m.requires {
			for _, dep := range reached[p.onDisk[r.path]] {
				m.Imports = append(m.Imports, graph.Import{Name: dep.Name, Pos: r.pos, From: m.Source(), To: dep.Source(), Module: &dep.Module, Implied: true})
			}
		}
	}
}

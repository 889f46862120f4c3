package resolve

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// LoadLibrary returns the modules with one first part and all that they require, from the sorted files of a library root.
func LoadLibrary(first string, files []string, read func(file string) ([]byte, error)) ([]*Module, error) {
	var modules []*Module
	byPath := map[scan.Path]*Module{}
	find := func(p scan.Path) *Module {
		for _, suffix := range project.SourceSuffixes {
			if _, ok := slices.BinarySearch(files, string(p)+suffix); ok && byPath[p] == nil {
				byPath[p] = &Module{Module: graph.Module{Name: p.String(), Sources: []string{string(p) + suffix}}, Path: p}
				modules = append(modules, byPath[p])
			}
		}
		return byPath[p]
	}
	for _, file := range files {
		if p := scan.Path(workspace.Stem(file)); p.Library() == first {
			find(p)
		}
	}
	for i := 0; i < len(modules); i++ { // the list grows
		m := modules[i]
		data, err := read(m.Source())
		if err != nil {
			return nil, err
		}
		m.File = scan.Source(m.Source(), data)
		for _, r := range m.Requires {
			if dep := find(r.Path); dep != nil {
				m.Needs = append(m.Needs, dep)
			}
		}
	}
	respell(modules, func(_ *Module, p scan.Path) *Module { return find(p) }, func(scan.Require, *Module) {})
	return modules, nil
}

// DigestOf stands for an installed source.
func DigestOf(source []byte) string {
	return fmt.Sprintf("%x", sha256.Sum256(source))
}

// Find returns the module that a path means to another, of the workspace or else installed. It may be nil.
func (p *Sources) Find(from *Module, path scan.Path) *Module {
	if found := p.candidates(from, path); len(found) == 1 {
		return found[0]
	}
	return nil
}

// candidates returns more than one module only for a path that the own library root lacks, and several others have.
func (p *Sources) candidates(from *Module, path scan.Path) (found []*Module) {
	owner := p.Owner(path)
	if owner.IsLibrary {
		owner = from.Library
	}
	if m := p.findIn(owner, path); m != nil {
		return []*Module{m}
	}
	for _, other := range p.Libraries {
		if owner.IsLibrary && other != owner && other.Chosen {
			if m := p.findIn(other, path); m != nil {
				found = append(found, m)
			}
		}
	}
	return found
}

func (p *Sources) findIn(owner *project.Mount, path scan.Path) *Module {
	at := place{owner, path}
	if m := cmp.Or(p.byPlace[at], p.byPlace[place{path: path}]); m != nil {
		return m
	}
	m, known := p.onDisk[at]
	switch {
	case known || owner == p.Loose:
	case owner.IsLibrary:
		m = p.readInstalled(owner, path, p.sourceIn(owner, path))
	case owner.File == "":
		m = p.readInstalled(p.Library, path, p.sourceIn(owner, path))
	case path != owner.Root: // a package hides all that is installed under its root path
		if m = p.byStem[workspace.Join(owner.Dir, path.Below(owner.Root))]; m != nil {
			m.Aliases = append(m.Aliases, path)
		}
	}
	p.onDisk[at] = m
	return m
}

// sourceIn returns the absolute path of the source that a mount has for a module, excluded or not, or "".
func (p *Sources) sourceIn(m *project.Mount, path scan.Path) string {
	for _, suffix := range project.SourceSuffixes {
		file := filepath.Join(p.WS.Abs(m.Dir), filepath.FromSlash(path.Below(m.Root))+suffix)
		if path != m.Root && p.WS.Host.Stat(file).IsFile() {
			return file
		}
	}
	return ""
}

// readInstalled scans an installed source. Its faults are kept for Plan, as only a build needs it.
func (p *Sources) readInstalled(library *project.Mount, path scan.Path, file string) *Module {
	// A workspace file that has another module path must not be checked a second time under this one.
	if file == "" || p.moduleAt(file) != nil {
		return nil
	}
	m := &Module{Module: graph.Module{Name: path.String(), Sources: []string{file}}, Path: path, Library: library}
	if data, err := p.WS.Host.ReadFile(file); err != nil {
		m.File.Faults = append(m.File.Faults, diag.Errorf(diag.Pos{File: file}, "cannot read the installed module: %v", err))
	} else {
		m.File, m.Digest = scan.Source(file, data), DigestOf(data)
	}
	p.Installed = append(p.Installed, m)
	return m
}

func (p *Sources) moduleAt(abs string) *Module {
	return p.byStem[workspace.Stem(p.WS.Locate(".", abs))]
}

// addImplied records the workspace modules that a module reaches only through installed ones.
func (p *Sources) addImplied() {
	own := func(m *Module) bool { return m.Mount != nil }
	leadsBack := false
	for _, knot := range graph.Components(p.Installed, func(m *Module) []*Module { return slices.DeleteFunc(slices.Clone(m.Needs), own) }) {
		m := knot[0]
		if leadsBack = leadsBack || slices.ContainsFunc(m.Needs, own); len(knot) > 1 || slices.Contains(m.Needs, m) {
			m.File.Faults = append(m.File.Faults, diag.Errorf(diag.Pos{File: m.Source()}, "import cycle through the installed module %s", m.Name).
				Hintf("install its package again"))
		}
	}
	for _, m := range p.Modules {
		for _, r := range m.Requires {
			if !leadsBack {
				break
			}
			first := p.Find(m, r.Path)
			if first == nil || own(first) {
				continue
			}
			for _, dep := range lang.LeadsBack(first, func(m *Module) []*Module { return m.Needs }, own) {
				m.Imports = append(m.Imports, graph.Import{Name: dep.Name, Pos: r.Pos, From: m.Source(), To: dep.Source(), Module: &dep.Module, Implied: true})
			}
		}
	}
}

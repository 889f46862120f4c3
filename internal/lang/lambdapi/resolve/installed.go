package resolve

import (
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
	respell(modules, find)
	return modules, nil
}

// DigestOf stands for an installed source.
func DigestOf(source []byte) string {
	return fmt.Sprintf("%x", sha256.Sum256(source))
}

// find returns the module at a path, of the workspace or else installed. It may be nil.
func (p *Sources) find(path scan.Path) *Module {
	if m := p.ByPath[path]; m != nil {
		return m
	}
	m, known := p.onDisk[path]
	if !known {
		// A package hides all that is installed under its root path.
		if owner := p.Owner(path); owner.File == "" && owner != p.Loose {
			m = p.readInstalled(path, p.sourceIn(owner, path))
		}
		p.onDisk[path] = m
	}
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
func (p *Sources) readInstalled(path scan.Path, file string) *Module {
	// A workspace file that has another module path must not be checked a second time under this one.
	if file == "" || p.moduleAt(file) != nil {
		return nil
	}
	m := &Module{Module: graph.Module{Name: path.String(), Sources: []string{file}}, Path: path}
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
			if !leadsBack || p.onDisk[r.Path] == nil {
				continue
			}
			for _, dep := range lang.LeadsBack(p.onDisk[r.Path], func(m *Module) []*Module { return m.Needs }, own) {
				m.Imports = append(m.Imports, graph.Import{Name: dep.Name, Pos: r.Pos, From: m.Source(), To: dep.Source(), Module: &dep.Module, Implied: true})
			}
		}
	}
}

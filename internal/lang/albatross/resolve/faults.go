package resolve

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/scan"
)

// check reports the faults that show only in the resolved graph. A check of one module cannot see a cycle,
// and two modules that trust each other's interfaces could prove anything.
func (p *Sources) check() {
	modules := make([]*graph.Module, len(p.Modules))
	for i, m := range p.Modules {
		modules[i] = &m.Module
		if m.Impl == nil {
			p.WS.Diags.Errorf(diag.Pos{File: m.Iface.Path}, "this interface has no implementation, so nothing proves it").
				Hintf("write %s; a directory of interfaces alone is an installed package, whose parent is given with -I",
					strings.TrimSuffix(m.Iface.Path, "i"))
		}
	}
	graph.ReportCycles(modules, p.WS.Diags)
	p.checkPackageCycles()
	p.checkBaseIsReached()
	project.CheckFlags(p.WS)
}

func (p *Sources) checkPackageCycles() {
	// Each package stands in as a module, with one import for each package that it uses.
	standIns := make(map[*graph.Package]*graph.Module, len(p.All))
	nodes, members := make([]*graph.Module, len(p.All)), map[*graph.Module][]*Module{}
	for i, k := range p.All {
		nodes[i] = &graph.Module{Name: k.Name, Sources: []string{k.Dir}}
		standIns[&k.Package], members[nodes[i]] = nodes[i], k.Members
	}
	for i, k := range p.All {
		seen := map[*graph.Package]bool{}
		for _, m := range k.Members {
			for _, imp := range m.Imports {
				if imp.Module == nil || seen[imp.Module.Package] || imp.Module.Package == m.Package && !imp.Implied {
					continue
				}
				seen[imp.Module.Package] = true
				if imp.Implied {
					imp.Name += ", which is installed and leads to " + imp.Module.Name
				}
				nodes[i].Imports = append(nodes[i].Imports, graph.Import{Name: imp.Name, Pos: imp.Pos, Module: standIns[imp.Module.Package]})
			}
		}
	}
	for _, knot := range graph.Components(nodes, (*graph.Module).Deps) {
		first := slices.MinFunc(knot, func(a, b *graph.Module) int { return cmp.Compare(a.Source(), b.Source()) })
		if len(knot) == 1 && !slices.ContainsFunc(first.Imports, func(imp graph.Import) bool { return imp.Module == first }) {
			continue
		}
		chain := graph.Chain(first, first)
		d := p.WS.Diags.Errorf(chain[0].Import.Pos, "package cycle through %s", first.Name).
			Hintf("packages must not use each other: move these modules, or what they share, into one package")
		for _, node := range knot {
			for _, m := range members[node] {
				d.For(m.Source())
			}
		}
		for _, step := range chain {
			d.Notef("%s: %s uses %s", step.Import.Pos, step.Importer.Name, step.Import.Name)
		}
	}
}

// checkBaseIsReached follows alba, which wants a module called core at the bottom of all that it loads.
// It loads the implementations of the own package too, so the fault of such a module is not its user's.
func (p *Sources) checkBaseIsReached() {
	var sources []*File
	for _, m := range p.Modules {
		sources = append(sources, m.Parts()...)
	}
	reaches := make(map[*File]bool, len(sources))
	for _, knot := range graph.Components(sources, (*File).Interfaces) {
		for _, s := range knot {
			reaches[s] = s.Opaque || s.Name.Module == project.CoreModule || len(knot) > 1 ||
				slices.ContainsFunc(s.Links, func(l Link) bool { return l.To == nil || reaches[l.To] })
		}
	}
	for _, m := range p.Modules {
		if m.Impl == nil || reaches[m.Impl] || slices.ContainsFunc(m.Impl.Links, func(l Link) bool { return l.Pkg == "" }) {
			continue
		}
		pos, core := diag.Pos{File: m.Impl.Path, Line: 1, Col: 1}, scan.Name{Pkg: project.BasePackage, Module: project.CoreModule}
		if len(m.Impl.Uses) > 0 {
			pos = m.Impl.Uses[0].Pos
		}
		if m.Pkg.Name == project.BasePackage {
			core.Pkg = ""
		}
		p.WS.Diags.Errorf(pos, "%s never reaches the base library", m.Stem).
			Hintf("nothing is used implicitly: name it in a use block at the top of the file, as in \"use %s end\"", core)
	}
}

// Interfaces returns those that a file names and that we can see.
func (s *File) Interfaces() (found []*File) {
	for _, l := range s.Links {
		if l.To != nil {
			found = append(found, l.To)
		}
	}
	return found
}

package albatross

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
)

// check reports the faults that show only in the resolved graph. A check of one module cannot see a cycle,
// and two modules that trust each other's interfaces could prove anything.
func (p *project) check() {
	modules := make([]*graph.Module, len(p.modules))
	for i, m := range p.modules {
		modules[i] = &m.Module
		if m.impl == nil {
			p.ws.Diags.Errorf(diag.Pos{File: m.iface.path}, "this interface has no implementation, so nothing proves it").
				Hintf("write %s; a directory of interfaces alone is an installed package, whose parent is given with -I",
					strings.TrimSuffix(m.iface.path, "i"))
		}
	}
	graph.ReportCycles(modules, p.ws.Diags)
	p.checkPackageCycles()
	p.checkBaseIsReached()
	p.checkFlags()
}

func (p *project) checkPackageCycles() {
	// Each package stands in as a module, with one import for each package that it uses.
	standIns := make(map[*graph.Package]*graph.Module, len(p.packages))
	nodes := make([]*graph.Module, len(p.packages))
	for i, k := range p.packages {
		nodes[i] = &graph.Module{Name: k.Name, Sources: []string{k.Dir}}
		standIns[&k.Package] = nodes[i]
	}
	for i, k := range p.packages {
		seen := map[*graph.Package]bool{}
		for _, m := range k.modules {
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
		d := p.ws.Diags.Errorf(chain[0].Import.Pos, "package cycle through %s", first.Name).
			Hintf("packages must not use each other: move these modules, or what they share, into one package")
		for _, step := range chain {
			d.Notef("%s: %s uses %s", step.Import.Pos, step.Importer.Name, step.Import.Name)
		}
	}
}

// checkBaseIsReached follows alba, which wants a module called core at the bottom of all that it loads.
// It loads the implementations of the own package too, so the fault of such a module is not its user's.
func (p *project) checkBaseIsReached() {
	var sources []*source
	for _, m := range p.modules {
		sources = append(sources, m.files()...)
	}
	reaches := make(map[*source]bool, len(sources))
	for _, knot := range graph.Components(sources, (*source).interfaces) {
		for _, s := range knot {
			reaches[s] = s.opaque || s.name.module == coreModule || len(knot) > 1 ||
				slices.ContainsFunc(s.links, func(l link) bool { return l.to == nil || reaches[l.to] })
		}
	}
	for _, m := range p.modules {
		if m.impl == nil || reaches[m.impl] || slices.ContainsFunc(m.impl.links, func(l link) bool { return l.pkg == "" }) {
			continue
		}
		pos, core := diag.Pos{File: m.impl.path, Line: 1, Col: 1}, name{basePackage, coreModule}
		if len(m.impl.uses) > 0 {
			pos = m.impl.uses[0].pos
		}
		if m.pkg.Name == basePackage {
			core.pkg = ""
		}
		p.ws.Diags.Errorf(pos, "%s never reaches the base library", m.stem).
			Hintf("nothing is used implicitly: name it in a use block at the top of the file, as in \"use %s end\"", core)
	}
}

// interfaces returns those that a file names and that we can see.
func (s *source) interfaces() []*source {
	var found []*source
	for _, l := range s.links {
		if l.to != nil {
			found = append(found, l.to)
		}
	}
	return found
}

func (p *project) checkFlags() {
	for _, d := range p.ws.DirectivesFor(language + "_flags") {
		words, _ := lang.SplitWords(d.Value) // a bad value has been reported
		if flag := stagingFlag(words); flag != "" {
			p.ws.Diags.Errorf(d.Pos, "%s would lead alba away from the files that are to be verified", flag).
				Hintf("remove it; %s gives a search root", pathDirective)
		}
	}
}

// stagingFlag returns the first flag that only the step runner may give, or "".
func stagingFlag(flags []string) string {
	for _, flag := range flags {
		if flag, _, _ = strings.Cut(flag, "="); flag == "-I" || flag == "-work-dir" {
			return flag
		}
	}
	return ""
}

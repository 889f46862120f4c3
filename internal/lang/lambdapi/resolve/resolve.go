// Package resolve finds the module that each require means, in the workspace or under the library root.
package resolve

import (
	"cmp"
	"path"
	"slices"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

func (p *Sources) resolve() {
	// With a checker and no library root, we know that nothing is installed.
	seen := map[*project.Mount]bool{}
	for _, library := range p.Libraries {
		seen[library] = p.WS.Host.Stat(p.WS.Abs(library.Dir)).IsDir() || p.WS.Host.LookPath(project.CheckerName) != ""
	}
	for _, m := range p.Modules {
		settings := p.WS.Settings(path.Dir(m.Source()))
		p.irregular = p.irregular || p.Imports.Steered(settings)
		m.Imports = make([]graph.Import, len(m.Requires))
		for i, r := range m.Requires {
			m.Imports[i] = p.resolveRequire(m, r, settings, seen[m.Library])
		}
	}
	for i := 0; i < len(p.Installed); i++ { // the list grows
		m := p.Installed[i]
		for _, r := range m.Requires {
			if dep := p.Find(m, r.Path); dep != nil {
				m.Needs = append(m.Needs, dep)
			} else {
				m.Missing = append(m.Missing, r)
			}
		}
	}
	all := slices.Concat(p.Modules, p.Installed)
	nodes := make([]*graph.Module, len(all))
	for i, m := range all {
		slices.SortFunc(m.Needs, func(a, b *Module) int {
			return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Source(), b.Source()))
		})
		slices.Sort(m.Aliases)
		m.Needs, nodes[i] = slices.Compact(m.Needs), &m.Module
	}
	agreed := respell(all, p.Find, func(r scan.Require, dep *Module) {
		p.WS.Diags.Warnf(r.Pos, "%s is spelled %s elsewhere, and Lambdapi after 3.0.0 takes them for two modules", r.Written, dep.Name).
			Hintf("use one spelling")
	})
	p.irregular = p.irregular || !agreed
	spreadWhy3(all)
	p.addImplied()
	graph.ReportCycles(nodes[:len(p.Modules)], p.WS.Diags)
}

// spreadWhy3 gives Why3's provers to the users of a module that calls them, if those users check it again.
func spreadWhy3(all []*Module) {
	again := map[*Module]bool{}
	for _, m := range all {
		if m.Why3 && (m.Opaque || len(m.Aliases) > 0) {
			again[m] = true
		}
	}
	if len(again) == 0 {
		return
	}
	for _, m := range slices.Concat(graph.Components(all, func(m *Module) []*Module { return m.Needs })...) {
		if slices.ContainsFunc(m.Needs, func(dep *Module) bool { return again[dep] }) {
			m.Why3, again[m] = true, true
		}
	}
}

func (p *Sources) resolveRequire(m *Module, r scan.Require, settings *workspace.Settings, librariesSeen bool) graph.Import {
	imp := graph.Import{Name: r.Written, Pos: r.Pos, From: m.Source()}
	dep := p.Find(m, r.Path)
	override, overridden := p.Imports.Resolve(settings, r.Written)
	if !overridden && (dep == nil || dep.Mount == nil) {
		override, overridden = p.Imports.Prefix(settings, r.Path.Plain())
		if !overridden {
			override, overridden = p.Imports.Foreign(r.Path.Plain())
		}
	}
	if named := p.byStem[override.Stem]; overridden && named != nil {
		if named.Path != r.Path && named != dep {
			p.WS.Diags.Errorf(r.Pos, "a directive resolves %s to %s, which is the module %s", r.Written, override.Label, named.Name).
				Hintf("an object serves only its own module path: give the directory that path with %s", project.MapDirKey)
			return imp
		}
		overridden = false
	}
	if dep != nil {
		m.Needs = append(m.Needs, dep)
	}
	if dep != nil && dep.Mount != nil {
		imp.To, imp.Module = dep.Source(), &dep.Module
	}
	owner := p.Owner(r.Path)
	if owner.IsLibrary {
		owner = m.Library
	}
	foreign := owner.IsLibrary || owner.File == "" && (dep != nil || p.WS.Dir(owner.Dir) == nil)
	switch {
	case overridden:
		imp.Label = override.Label
	case imp.Module == nil && foreign:
		m.Outside = append(m.Outside, r)
	}
	switch {
	case dep != nil:
	case !overridden && len(p.candidates(m, r.Path)) > 1:
		found := p.candidates(m, r.Path)
		p.WS.Diags.Errorf(r.Pos, "%s could be %s or %s", r.Written, found[0].Source(), found[1].Source()).
			Hintf("say which is this directory's library root, with the directive %s", project.LibRootKey)
	case overridden || owner.IsLibrary && !librariesSeen:
		m.Missing = append(m.Missing, r)
		if beside := p.beside(r); !overridden && beside != nil && r.Path.Parent() == "" {
			p.WS.Diags.Warnf(r.Pos, "%s is taken to be installed", r.Written).Hintf("%s", deduktiHint(beside))
		}
	default:
		p.reportUnresolved(r, owner)
	}
	return imp
}

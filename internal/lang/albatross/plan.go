package albatross

import (
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
)

const (
	verifyAction = "verify"
	installHint  = "install Albatross v0.4 (opam install alba, or build github.com/hbr/albatross) and put alba on PATH"
)

type planner struct {
	*project
	plan         *plan.Plan
	groups       map[*module]*plan.Group // what a user of the module's interface stands on
	fingerprints map[*source]string
}

// Plan implements lang.Sources. No step waits for another.
func (p *project) Plan(out *plan.Plan) {
	if p.library.alba == "" {
		p.ws.Diags.Errorf(diag.Pos{File: p.modules[0].Source()}, "alba, the Albatross verifier, is not on PATH").Hintf(installHint)
		return
	}
	toolchain := &plan.Group{Name: "toolchain", Needs: plan.Needs{
		Records: []*plan.Record{out.Record("toolchain", toolchainRecord{Alba: p.library.alba, Roots: p.library.roots})},
		Facts:   []string{p.ws.Host.Fingerprint(p.library.alba)},
	}}
	b := &planner{project: p, plan: out, groups: map[*module]*plan.Group{}, fingerprints: map[*source]string{}}
	steps := make(map[*graph.Module]*plan.Step, len(p.modules))
	for _, m := range p.modules {
		if m.iface != nil {
			b.groups[m] = &plan.Group{Name: m.iface.path}
		}
	}
	for _, m := range p.modules {
		steps[&m.Module] = out.Add(b.step(m, toolchain))
	}
	for _, m := range p.modules {
		for _, dep := range m.Deps() {
			steps[&m.Module].Demands = append(steps[&m.Module].Demands, steps[dep])
		}
	}
}

func (b *planner) step(m *module, toolchain *plan.Group) *plan.Step {
	s := &plan.Step{Action: verifyAction, Module: m.Name, Files: m.Sources}
	check := checkRecord{
		Package: m.pkg.Name, Source: step.File{Path: m.impl.path},
		Flags: lang.Flags(m.pkg.settings, language), Toolchain: toolchain.Records[0].ID,
	}
	s.Needs, check.Deps = b.needs(m.impl)
	s.Groups = append(s.Groups, toolchain)
	if group := b.groups[m]; group != nil {
		iface := interfaceRecord{Package: m.pkg.Name, File: step.File{Path: m.iface.path}}
		group.Needs, iface.Deps = b.needs(m.iface)
		group.Records = []*plan.Record{b.plan.Record(m.iface.path, iface)}
		s.Groups, check.Interface = append(s.Groups, group), group.Records[0].ID
	}
	check.Installed = m.outsidePackages(func(link) bool { return true })
	s.Record = b.plan.Record(m.impl.path, check)
	return s
}

// needs returns what one file stands on, and the IDs of the interface records that it leads to.
func (b *planner) needs(s *source) (needs plan.Needs, deps []string) {
	needs.Sources = []string{s.path}
	used := slices.Clone(s.implied)
	for _, l := range s.links {
		switch {
		case l.used() != nil:
			used = append(used, l.used())
		case l.to != nil:
			needs.Facts = append(needs.Facts, b.fingerprint(l.to))
		case l.outside && (l.label != "" || !b.library.visible):
			b.reportNotInstalled(l.use) // Bazel may yet find it, but Ninja will not
		}
	}
	for _, dep := range used {
		needs.Groups, deps = append(needs.Groups, b.groups[dep]), append(deps, b.plan.ID(dep.iface.path))
	}
	return needs, deps
}

// fingerprint covers an installed interface, those that it leads to, and alba's stamps for them.
func (b *planner) fingerprint(s *source) string {
	if _, known := b.fingerprints[s]; !known {
		var files []string
		for _, t := range graph.Closure([]*source{s}, (*source).installed) {
			files = append(files, t.path, stampOf(filepath.Dir(t.path), filepath.Base(t.path)))
		}
		b.fingerprints[s] = b.ws.Host.Fingerprint(files...)
	}
	return b.fingerprints[s]
}

// outsidePackages returns the sorted names of the packages outside the workspace that the chosen links lead to.
func (m *module) outsidePackages(chosen func(link) bool) []string {
	var names []string
	for _, s := range m.files() {
		for _, l := range s.links {
			if l.outside && chosen(l) {
				names = append(names, l.pkg)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

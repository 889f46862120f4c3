// Package build describes the targets and steps of Albatross's modules.
package build

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/record"
	"github.com/nyala/nyala/internal/lang/albatross/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

type planner struct {
	*resolve.Sources
	plan         *plan.Plan
	groups       map[*resolve.Module]*plan.Group // what a user of the module's interface stands on
	fingerprints map[*resolve.File]string
}

// Plan implements lang.Sources. No step waits for another.
func (p Sources) Plan(out *plan.Plan) {
	var sound []*resolve.Module
	for _, m := range p.Modules {
		if m.Blocked() {
			out.Block(&m.Module, plan.DefaultGoal)
		} else {
			sound = append(sound, m)
		}
	}
	if p.Library.Alba == "" {
		p.WS.Diags.Errorf(diag.Pos{File: p.Modules[0].Source()}, "alba, the Albatross verifier, is not on PATH").For(".").Hintf(project.InstallHint)
		return
	}
	toolchain := &plan.Group{Name: "toolchain", Needs: plan.Needs{
		Records: []*plan.Record{out.Record("toolchain", record.Toolchain{Alba: p.Library.Alba, Roots: p.Library.Roots})},
		Facts:   []string{"the verifier " + p.WS.Host.Fingerprint(p.Library.Alba), fmt.Sprintf("the list of search roots %x", strings.Join(p.Library.Roots, "\x00"))},
	}}
	b := &planner{Sources: p.Sources, plan: out, groups: map[*resolve.Module]*plan.Group{}, fingerprints: map[*resolve.File]string{}}
	steps := make(map[*graph.Module]*plan.Step, len(p.Modules))
	for _, m := range sound {
		if m.Iface != nil {
			b.groups[m] = &plan.Group{Name: m.Iface.Path}
		}
	}
	for _, m := range sound {
		steps[&m.Module] = out.Add(b.step(m, toolchain))
	}
	for _, m := range sound {
		for _, dep := range m.Deps() {
			steps[&m.Module].Demands = append(steps[&m.Module].Demands, steps[dep])
		}
	}
}

func (b *planner) step(m *resolve.Module, toolchain *plan.Group) *plan.Step {
	s := &plan.Step{Action: record.Verify, Module: m.Name, Files: m.Sources}
	check := record.Check{
		Package: m.Pkg.Name, Source: step.File{Path: m.Impl.Path},
		Flags: lang.Flags(m.Pkg.Settings, project.Language), Toolchain: toolchain.Records[0].ID,
	}
	s.Needs, check.Deps = b.needs(m.Impl)
	s.Groups = append(s.Groups, toolchain)
	if group := b.groups[m]; group != nil {
		iface := record.Interface{Package: m.Pkg.Name, File: step.File{Path: m.Iface.Path}}
		group.Needs, iface.Deps = b.needs(m.Iface)
		group.Records = []*plan.Record{b.plan.Record(m.Iface.Path, iface)}
		s.Groups, check.Interface = append(s.Groups, group), group.Records[0].ID
	}
	check.Installed = m.OutsidePackages(func(resolve.Link) bool { return true })
	s.Record = b.plan.Record(m.Impl.Path, check)
	return s
}

// needs returns what one file stands on, and the IDs of the interface records that it leads to.
func (b *planner) needs(s *resolve.File) (needs plan.Needs, deps []string) {
	needs.Sources = []string{s.Path}
	used := slices.Clone(s.Implied)
	for _, l := range s.Links {
		switch {
		case l.Used() != nil:
			used = append(used, l.Used())
		case l.To != nil:
			needs.Facts = append(needs.Facts, "the installed interface "+l.To.Name.String()+", or what it uses, "+b.fingerprint(l.To))
		case l.Outside && (l.Label != "" || !b.Library.Visible):
			b.ReportNotInstalled(l.Use) // Bazel may yet find it, but Ninja will not
		}
	}
	for _, dep := range used {
		needs.Groups, deps = append(needs.Groups, b.groups[dep]), append(deps, b.plan.ID(dep.Iface.Path))
	}
	return needs, deps
}

// fingerprint covers an installed interface, those that it leads to, and alba's stamps for them.
func (b *planner) fingerprint(s *resolve.File) string {
	if _, known := b.fingerprints[s]; !known {
		var files []string
		for _, t := range graph.Closure([]*resolve.File{s}, (*resolve.File).Installed) {
			files = append(files, t.Path, project.StampOf(filepath.Dir(t.Path), filepath.Base(t.Path)))
		}
		b.fingerprints[s] = b.WS.Host.Fingerprint(files...)
	}
	return b.fingerprints[s]
}

// Sources describes the build of resolved sources.
type Sources struct{ *resolve.Sources }

// Load resolves the language's part of a workspace.
func Load(ws *workspace.Workspace) lang.Sources { return Sources{resolve.Load(ws)} }

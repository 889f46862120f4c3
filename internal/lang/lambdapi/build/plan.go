// Package build describes the targets and steps of Lambdapi's modules.
package build

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/record"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// output returns the path of a module's outputs, without a suffix.
func output(m *resolve.Module) string {
	if m.Mount == nil {
		return plan.Out(project.Language+"-installed"+m.Library.Suffix, string(m.Path))
	}
	return plan.Out(project.Language, workspace.Stem(m.Source()))
}

// nameOf names a module's record. Several library roots can have one path.
func nameOf(m *resolve.Module) string {
	if m.Mount == nil || m.Mount.IsLibrary {
		return libraryPrefix(m.Library) + string(m.Path)
	}
	return string(m.Path)
}

func libraryPrefix(library *project.Mount) string { return "/" + library.Suffix + "/" }

func aliasesOf(m *resolve.Module) (names []string) {
	for _, alias := range m.Aliases {
		names = append(names, alias.String())
	}
	return names
}

// Plan adds a step for each module, and for each installed module that one of them needs.
// Installed objects are never used: nothing tells whether they match their sources or this checker.
func (p Sources) Plan(pl *plan.Plan) {
	var sound []*resolve.Module
	for _, m := range p.Modules {
		if m.Blocked() {
			pl.Block(&m.Module, plan.DefaultGoal, output(m)+project.ObjectSuffix)
		} else {
			sound = append(sound, m)
		}
	}
	host := p.WS.Host
	tool := host.LookPath(project.CheckerName)
	if tool == "" {
		p.WS.Diags.Errorf(diag.Pos{File: p.Modules[0].Source()}, "%s is not on PATH", project.CheckerName).For(".").Hintf("%s", project.InstallHint)
		return
	}
	identity := "the checker " + host.Fingerprint(tool)
	all := graph.Closure(sound, func(m *resolve.Module) []*resolve.Module { return m.Needs })
	if p.reportUnbuildable(all) {
		return
	}
	groups := make(map[*resolve.Module]*plan.Group, len(all))
	for _, m := range all {
		groups[m] = &plan.Group{Name: output(m) + project.ObjectSuffix}
	}
	p.addRoutes(pl)
	facts := map[*checkFlags][]string{}
	for _, m := range all {
		rec := record.Module{
			Module: m.Name, Aliases: aliasesOf(m), Src: step.File{Path: m.Source()}, Digest: m.Digest, Checker: record.Checker{Path: tool},
			Object: output(m) + project.ObjectSuffix, Traits: output(m) + record.TraitsSuffix,
		}
		needs := plan.Needs{Facts: []string{identity}}
		if m.Mount != nil {
			flags := p.flagsOf(m)
			if facts[flags] == nil {
				facts[flags] = append(needs.Facts, p.facts(flags)...)
			}
			needs.Sources, needs.Facts = slices.Concat(m.Sources, flags.files), slices.Clip(facts[flags])
			rec.Flags, rec.Data = flags.words, step.Files(flags.files)
		}
		if m.Digest != "" {
			needs.Facts = append(needs.Facts, "its installed source "+m.Digest)
		}
		if m.Why3 {
			rec.Checker.Why3Config = p.why3Config()
			needs.Facts = append(needs.Facts, "Why3's configuration "+host.Fingerprint(rec.Checker.Why3Config))
		}
		for _, dep := range m.Needs {
			rec.Deps = append(rec.Deps, pl.ID(nameOf(dep)))
			needs.Groups = append(needs.Groups, groups[dep])
		}
		s := pl.Add(&plan.Step{
			Action: record.Check, Record: pl.Record(nameOf(m), rec), Needs: needs,
			Outputs: []string{rec.Object, rec.Traits}, PassedOn: 2, Module: m.Name, Files: m.Sources,
		})
		// An object does not reflect all that its module passes on, so a user stands on the whole closure.
		groups[m].Needs = plan.Needs{Records: []*plan.Record{s.Record}, Built: s.Outputs, Groups: needs.Groups}
	}
}

// why3Config returns the file in which Why3 would look for its provers, or "" if there is none.
func (p Sources) why3Config() string {
	host := p.WS.Host
	file := p.WS.Abs(cmp.Or(host.Getenv(project.Why3Variable), filepath.Join(host.Getenv("HOME"), ".why3.conf")))
	if !host.Stat(file).IsFile() {
		return ""
	}
	return file
}

// reportUnbuildable reports the faults that stop only a build with Ninja on this machine, and whether one is an error.
// That of an installed module blocks the modules that need it.
func (p Sources) reportUnbuildable(all []*resolve.Module) bool {
	users := map[*resolve.Module][]*resolve.Module{}
	for _, m := range all {
		for _, dep := range m.Needs {
			if dep.Mount == nil {
				users[dep] = append(users[dep], m)
			}
		}
	}
	failed := false
	for _, m := range all {
		said := p.WS.Diags.During(func() { p.reportMissing(m) })
		if !slices.ContainsFunc(said, (*diag.Diagnostic).IsError) {
			continue
		}
		failed = true
		for _, user := range graph.Closure([]*resolve.Module{m}, func(m *resolve.Module) []*resolve.Module { return users[m] }) {
			for _, d := range said {
				d.For(user.Source())
			}
		}
	}
	return failed
}

func (p Sources) reportMissing(m *resolve.Module) {
	if m.Mount != nil {
		for _, r := range m.Missing {
			p.Imports.Unresolved(r.Pos, "no module %s in the workspace or under the library root %s", r.Written, m.Library.Dir).
				Causef("Ninja cannot follow a label: install %s, or say where it is with --map-dir", r.Path.Library())
		}
		return
	}
	for _, d := range m.File.Faults {
		p.WS.Diags.Add(d)
	}
	for _, r := range m.Missing {
		p.WS.Diags.Errorf(r.Pos, "the installed module %s requires %s, which is not found", m.Name, r.Written).
			Causef("install the package that has %s", r.Path.Library())
	}
}

// Sources describes the build of resolved sources.
type Sources struct {
	*resolve.Sources
	flags map[*workspace.Settings]*checkFlags
}

// Load resolves the language's part of a workspace.
func Load(ws *workspace.Workspace) lang.Sources {
	p := Sources{resolve.Load(ws), map[*workspace.Settings]*checkFlags{}}
	for _, m := range p.Modules {
		m.Inputs = p.flagsOf(m).files
	}
	return p
}

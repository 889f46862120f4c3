// Package build describes the targets and steps of Rocq's modules.
package build

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/ocaml"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/record"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// docDir is not an identifier, so no module's outputs can lie in it.
const docDir = "rocq-doc"

// output returns the path of one of a module's outputs.
func output(m *resolve.Module, ext string) string { return plan.Out(workspace.Stem(m.Source()) + ext) }

// A planned module is what its dependents need to know of it.
type planned struct {
	record *plan.Record
	// whole and quick hold the .vo and the .vos files of the module's closure.
	whole, quick *plan.Group
	reach
	hasInterface bool
}

type planner struct {
	Sources
	*plan.Plan
	installation *plan.Record
	compiler     []string
	solvers      func() string
	projects     map[*project.Project]*plan.Record
	planned      map[*resolve.Module]*planned
	cutoff       map[*project.Project]bool
	plugins      map[*resolve.Plugin]plannedPlugin
	ocamlTools   *ocaml.Installed
	ocamlRecord  *plan.Record
}

// needCompiler reports a missing compiler.
func (s Sources) needCompiler() bool {
	if s.Installed == nil && len(s.Modules)+len(s.Plugins) > 0 {
		s.WS.Diags.Errorf(diag.Pos{}, "%v", s.InstallErr).Hintf(resolve.InstallHint)
	}
	return s.Installed != nil
}

// Plan adds the steps of each module for the goals that are wanted, and those that take a whole project.
func (s Sources) Plan(p *plan.Plan) {
	for _, m := range s.Modules {
		if m.Blocked() {
			block(p, m)
		}
	}
	if !s.needCompiler() {
		return
	}
	pl := &planner{
		Sources: s, Plan: p, installation: p.Record("installation", resolve.Relocate(s.Installed.Installation, s.WS.Root)), compiler: s.Installed.CompilerFacts(),
		solvers: sync.OnceValue(s.Installed.SolverFact), projects: map[*project.Project]*plan.Record{}, planned: make(map[*resolve.Module]*planned, len(s.Modules)),
	}
	pl.cutoff = pl.cutoffProjects()
	for _, proj := range s.Projects {
		pl.projects[proj] = p.Record("project "+proj.ID, record.Project{Dir: proj.Dir, Args: proj.Options.Args()})
	}
	pl.plugins = map[*resolve.Plugin]plannedPlugin{}
	for _, plugin := range s.Plugins {
		pl.plugin(plugin)
	}
	if !pl.haveAllPlugins() {
		return
	}
	for _, component := range graph.Components(s.Modules, func(m *resolve.Module) []*resolve.Module { return m.Needs }) {
		if m := component[0]; !m.Blocked() {
			pl.module(m)
		}
	}
	for _, program := range s.Programs {
		pl.program(program)
	}
	for _, proj := range s.Projects {
		if len(s.Members[proj]) > 0 && !slices.ContainsFunc(s.Members[proj], (*resolve.Module).Blocked) {
			pl.wholeProject(proj)
			pl.routes(proj)
		}
	}
}

// block stands in for a module in each goal.
func block(p *plan.Plan, m *resolve.Module) {
	p.Block(&m.Module, plan.DefaultGoal, output(m, ".vo"), output(m, ".glob"))
	for _, goal := range p.Goals {
		if goal == record.Vos {
			p.Block(&m.Module, goal, output(m, ".vos"))
		} else if goal != plan.DefaultGoal {
			p.Block(&m.Module, goal)
		}
	}
}

func (pl *planner) wants(goal string) bool { return slices.Contains(pl.Goals, goal) }

func (pl *planner) module(m *resolve.Module) {
	facts, reach := pl.surroundings(m)
	stem := output(m, "")
	object, statements := stem+".vo", stem+".vos"
	r := record.Module{
		Project: pl.projects[m.Project].ID, Installation: pl.installation.ID,
		Source: step.File{Path: m.Source()}, Data: step.Files(slices.Concat(m.Inputs, m.Above)), Flags: m.Flags, Stem: stem, Emits: m.Emits, Interface: pl.hasInterface(m),
	}
	pluginFiles := slices.DeleteFunc(slices.Clone(m.Inputs), func(file string) bool { return !resolve.IsShared(file) })
	shared := plan.Needs{Sources: pluginFiles, Facts: facts}
	self := &planned{
		reach: reach, hasInterface: r.Interface,
		whole: &plan.Group{Name: object, Needs: shared},
		quick: &plan.Group{Name: statements, Needs: shared},
	}
	self.whole.Built, self.quick.Built = []string{object}, []string{statements}
	count := len(m.Needs)
	r.Deps, self.whole.Groups, self.quick.Groups = make([]string, count), make([]*plan.Group, count), make([]*plan.Group, count)
	for i, dep := range m.Needs {
		d := pl.planned[dep]
		r.Deps[i], self.whole.Groups[i], self.quick.Groups[i] = d.record.ID, d.whole, d.quick
	}
	var plugins []*plan.Group
	r.Plugins, plugins, _ = pl.usePlugins(m.Built)
	self.whole.Groups, self.quick.Groups = append(self.whole.Groups, plugins...), append(self.quick.Groups, plugins...)
	self.record = pl.Record(m.Source(), r)
	pl.planned[m] = self

	newStep := func(action, goal string) *plan.Step {
		return pl.Add(&plan.Step{
			Action: action, Goal: goal, Record: self.record, Module: m.Name, Files: m.Sources,
			Needs: plan.Needs{
				Records: []*plan.Record{pl.installation, pl.projects[m.Project]},
				Sources: slices.Concat(m.Sources, m.Inputs), Facts: facts,
			},
		})
	}
	full := newStep(record.Compile, plan.DefaultGoal)
	full.Outputs, full.Groups = []string{object, stem + ".glob"}, self.whole.Groups
	if m.Emits {
		full.Outputs = append(full.Outputs, output(m, ".out"))
	}
	if r.Interface {
		cutOff(full, m)
	}
	if pl.wants(record.Vos) || pl.wants(record.Vok) {
		quick := newStep(record.Vos, record.Vos)
		quick.Outputs, quick.Groups = self.quick.Built, self.quick.Groups
	}
	if pl.wants(record.Vok) {
		newStep(record.Vok, record.Vok).Groups = self.quick.Groups
	}
}

// wholeProject adds the steps that take all the modules of a project.
func (pl *planner) wholeProject(p *project.Project) {
	if !pl.wants(record.Coqchk) && !pl.wants(record.Coqdoc) {
		return
	}
	set := record.Set{Name: p.Name, Installation: pl.installation.ID}
	files := []string{p.File}
	checks := plan.Needs{Records: []*plan.Record{pl.installation, pl.projects[p]}}
	pages := plan.Needs{Records: checks.Records, Facts: slices.Clip(pl.compiler)}
	for _, m := range pl.Members[p] {
		set.Modules, files = append(set.Modules, pl.planned[m].record.ID), append(files, m.Source())
		checks.Groups = append(checks.Groups, pl.planned[m].whole)
		pages.Sources, pages.Built = append(pages.Sources, m.Source()), append(pages.Built, output(m, ".glob"))
	}
	if pl.wants(record.Coqchk) {
		checks.Facts = []string{"coqchk " + pl.WS.Host.Fingerprint(pl.Installed.CheckerFiles()...)}
		pl.Add(&plan.Step{Action: record.Coqchk, Goal: record.Coqchk, Record: pl.Record("check "+p.ID, set), Needs: checks, Files: files})
	}
	if pl.wants(record.Coqdoc) {
		set.Output = plan.Out(p.Dir, docDir)
		if first := pl.Projects[slices.IndexFunc(pl.Projects, func(other *project.Project) bool { return other.Dir == p.Dir })]; first != p {
			set.Output += fmt.Sprint("-", strings.TrimPrefix(path.Base(p.File), "_"), "-", p.Name)
		}
		pl.docInputs(p, &set, &pages)
		pl.Add(&plan.Step{
			Action: record.Coqdoc, Goal: record.Coqdoc, Record: pl.Record("pages "+p.ID, set), Needs: pages, Files: files,
			Outputs: []string{set.Output},
		})
	}
}

// Sources describes the build of resolved sources.
type Sources struct{ *resolve.Sources }

// Load resolves the language's part of a workspace.
func Load(ws *workspace.Workspace) lang.Sources { return Sources{resolve.Load(ws)} }

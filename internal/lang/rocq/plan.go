package rocq

import (
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

const (
	actionCompile = "compile"
	goalVos       = "vos"
	goalVok       = "vok"
	goalCoqchk    = "coqchk"
	goalCoqdoc    = "coqdoc"
)

// docDir is not an identifier, so no module's outputs can lie in it.
const docDir = "rocq-doc"

// output returns the path of one of a module's outputs.
func (m *module) output(ext string) string { return plan.Out(workspace.Stem(m.Source()) + ext) }

// A planned module is what its dependents need to know of it.
type planned struct {
	record *plan.Record
	// whole and quick hold the .vo and the .vos files of the module's closure.
	whole, quick *plan.Group
	// plugins is true if a foreign plugin is loaded anywhere in the closure.
	plugins bool
}

type planner struct {
	*sources
	*plan.Plan
	installation *plan.Record
	compiler     string
	projects     map[*project]*plan.Record
	planned      map[*module]*planned
	surveys      map[string]survey
}

type survey struct {
	facts   []string
	plugins bool
}

// needCompiler reports a missing compiler.
func (s *sources) needCompiler() bool {
	if s.installed == nil && len(s.modules) > 0 {
		s.ws.Diags.Errorf(diag.Pos{}, "%v", s.installErr).Hintf(installHint)
	}
	return s.installed != nil
}

func (s *sources) Plan(p *plan.Plan) {
	if !s.needCompiler() {
		return
	}
	pl := &planner{
		sources: s, Plan: p, installation: p.Record("installation", s.installed.installation), compiler: s.installed.compilerFact(),
		projects: map[*project]*plan.Record{}, planned: make(map[*module]*planned, len(s.modules)), surveys: map[string]survey{},
	}
	for _, proj := range s.projects {
		pl.projects[proj] = p.Record("project "+proj.File, projectRecord{Dir: proj.Dir, Args: proj.options.args()})
	}
	for _, component := range graph.Components(s.modules, func(m *module) []*module { return m.deps }) {
		pl.module(component[0])
	}
	for _, proj := range s.projects {
		if len(proj.modules) > 0 {
			pl.wholeProject(proj)
		}
	}
}

func (pl *planner) wants(goal string) bool { return slices.Contains(pl.Goals, goal) }

// surroundings returns the facts for all that a module reads outside the workspace.
func (pl *planner) surroundings(m *module) survey {
	key := strings.Join(m.libraries, " ")
	s, known := pl.surveys[key]
	if !known {
		s.facts, s.plugins = pl.installed.survey(m.libraries)
		s.facts = slices.Clip(append(s.facts, pl.compiler))
		pl.surveys[key] = s
	}
	files := slices.Clone(m.outside)
	outside := func(dir string) bool { return !workspace.Inside(dir) }
	for _, b := range m.project.options.bindings {
		if outside(b.dir) && len(m.outside) > 0 {
			files, s.plugins = append(files, pl.ws.Host.Tree(b.dir, ".vo")...), true
		}
	}
	for _, plugin := range m.plugins {
		includes := slices.DeleteFunc(slices.Clone(m.project.options.includes), workspace.Inside)
		files, s.plugins = append(files, pl.installed.pluginFiles(plugin, includes)...), true
	}
	if len(files) > 0 {
		s.facts = append(s.facts, pl.ws.Host.Fingerprint(files...))
	}
	return s
}

func (pl *planner) module(m *module) {
	around := pl.surroundings(m)
	record := moduleRecord{
		Project: pl.projects[m.project].ID, Installation: pl.installation.ID,
		Flags: m.flags, Stem: m.output(""), Emits: m.emits, Digest: true,
	}
	record.Source.Path = m.Source()
	var pluginFiles []string
	for _, file := range m.Inputs {
		record.Data = append(record.Data, step.File{Path: file})
		if isPluginFile(file) {
			pluginFiles = append(pluginFiles, file)
		}
	}
	shared := plan.Needs{Sources: pluginFiles, Facts: around.facts}
	self := &planned{
		plugins: around.plugins,
		whole:   &plan.Group{Name: m.output(".vo"), Needs: shared},
		quick:   &plan.Group{Name: m.output(".vos"), Needs: shared},
	}
	self.whole.Built, self.quick.Built = []string{m.output(".vo")}, []string{m.output(".vos")}
	var digests []string
	for _, dep := range m.deps {
		d := pl.planned[dep]
		record.Deps, digests = append(record.Deps, d.record.ID), append(digests, dep.output(".digest"))
		self.whole.Groups, self.quick.Groups = append(self.whole.Groups, d.whole), append(self.quick.Groups, d.quick)
		self.plugins = self.plugins || d.plugins
	}
	self.record = pl.Record(m.Source(), record)
	pl.planned[m] = self

	newStep := func(action, goal string) *plan.Step {
		return pl.Add(&plan.Step{
			Action: action, Goal: goal, Record: self.record, Module: m.Name, Files: m.Sources,
			Needs: plan.Needs{
				Records: []*plan.Record{pl.installation, pl.projects[m.project]},
				Sources: slices.Concat(m.Sources, m.Inputs), Facts: around.facts,
			},
		})
	}
	full := newStep(actionCompile, plan.DefaultGoal)
	full.Outputs, full.Digests = []string{m.output(".vo"), m.output(".glob")}, []string{m.output(".digest")}
	if m.emits {
		full.Outputs = append(full.Outputs, m.output(".out"))
	}
	// An object does not record the opaque proofs of what it requires, so most modules
	// need only wait for the digests of their dependencies' interfaces to change.
	if m.readsProofs || self.plugins || pl.NoCutoff {
		full.Groups = self.whole.Groups
	} else {
		full.Built = digests
	}
	if pl.wants(goalVos) || pl.wants(goalVok) {
		quick := newStep(goalVos, goalVos)
		quick.Outputs, quick.Groups = self.quick.Built, self.quick.Groups
	}
	if pl.wants(goalVok) {
		newStep(goalVok, goalVok).Groups = self.quick.Groups
	}
}

// wholeProject adds the steps that take all the modules of a project.
func (pl *planner) wholeProject(p *project) {
	if !pl.wants(goalCoqchk) && !pl.wants(goalCoqdoc) {
		return
	}
	set := setRecord{Name: p.Name, Installation: pl.installation.ID}
	files := []string{p.File}
	checks := plan.Needs{Records: []*plan.Record{pl.installation, pl.projects[p]}}
	pages := plan.Needs{Records: checks.Records, Facts: []string{pl.compiler}}
	for _, m := range p.modules {
		set.Modules, files = append(set.Modules, pl.planned[m].record.ID), append(files, m.Source())
		checks.Groups = append(checks.Groups, pl.planned[m].whole)
		pages.Sources, pages.Built = append(pages.Sources, m.Source()), append(pages.Built, m.output(".glob"))
	}
	if pl.wants(goalCoqchk) {
		checks.Facts = []string{pl.ws.Host.Fingerprint(pl.installed.Coqchk[0])}
		pl.Add(&plan.Step{Action: goalCoqchk, Goal: goalCoqchk, Record: pl.Record("check "+p.File, set), Needs: checks, Files: files})
	}
	if pl.wants(goalCoqdoc) {
		set.Output = plan.Out(p.Dir, docDir)
		set.Flags, _ = lang.SplitWords(p.variables["COQDOCFLAGS"] + " " + p.variables["COQDOCEXTRAFLAGS"]) // coqdoc judges them
		pl.Add(&plan.Step{
			Action: goalCoqdoc, Goal: goalCoqdoc, Record: pl.Record("pages "+p.File, set), Needs: pages, Files: files,
			Outputs: []string{set.Output},
		})
	}
}

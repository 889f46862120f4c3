package mercury

import (
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/run"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
)

// A closure holds the groups of one component and all that it imports, one for each kind of file.
// All of a cycle share them, which is what lets each stage wait only for earlier stages.
type closure struct {
	record                                   *plan.Record
	shape, int3, int2, headers, code, object *plan.Group
}

type planner struct {
	*sources
	plan     *plan.Plan
	tools    *plan.Record
	base     map[*directory]*plan.Group // the toolchain, and the directory's options and installed libraries
	records  map[*unit]*run.Unit
	closures map[*component]*closure
}

// Plan adds up to five steps for each source, two for each program and one for each library.
func (s *sources) Plan(out *plan.Plan) {
	if s.toolchain.Mmc == "" {
		s.ws.Diags.Errorf(diag.Pos{}, "no Mercury compiler (mmc) is on PATH").Hintf("%s", run.InstallHint)
		return
	}
	s.checkFlags()
	p := &planner{
		sources: s, plan: out, tools: out.Record("toolchain", s.toolchain.Toolchain),
		base: map[*directory]*plan.Group{}, records: map[*unit]*run.Unit{}, closures: map[*component]*closure{},
	}
	tools := &plan.Group{Name: "toolchain", Needs: plan.Needs{Records: []*plan.Record{p.tools}, Facts: []string{s.toolchain.fingerprint()}}}
	for _, d := range s.dirs {
		flags := s.anchor(d, d.flags)
		record := out.Record("options/"+d.path, run.Options{Dir: d.work, Flags: flags.Words(), Shadows: d.shadows})
		p.base[d] = &plan.Group{Name: "options/" + d.path, Needs: plan.Needs{
			Records: []*plan.Record{record}, Facts: s.toolchain.libraryFacts(flags), Groups: []*plan.Group{tools},
		}}
		for _, u := range d.units {
			p.records[u] = u.record(record.ID)
		}
	}
	for _, c := range s.components {
		p.addClosure(c)
	}
	for _, u := range s.units {
		p.addUnit(u)
	}
	for i, output := range s.executables() {
		p.addProgram(s.programs[i], output)
	}
	for _, l := range s.libraries {
		p.addLibrary(l)
	}
}

// anchor makes the directories of installed libraries absolute, as a step does not run in the workspace.
func (s *sources) anchor(d *directory, flags options.Flags) options.Flags {
	flags = slices.Clone(flags)
	for i, flag := range flags {
		if slices.Contains(installedDirRoles, flag.Role) {
			flags[i].Value = s.ws.Abs(s.ws.Locate(d.work, flag.Value))
		}
	}
	return flags
}

var installedDirRoles = []options.Role{options.LibraryDir, options.InterfaceDir, options.BuildDir, options.CLibraryDir}

func (u *unit) record(optionsID string) *run.Unit {
	r := &run.Unit{
		Source: u.path, Out: plan.Out(language, "obj", u.path), Options: optionsID,
		IsParent: u.isParent(), Headers: files(u.headers), FactTables: len(u.factTables),
	}
	for _, m := range u.Modules {
		r.Modules = append(r.Modules, m.Text)
	}
	slices.Sort(r.Modules[1:])
	return r
}

func files(paths []string) []step.File {
	var all []step.File
	for _, p := range paths {
		all = append(all, step.File{Path: p})
	}
	return all
}

func (p *planner) unitRecords(units []*unit) []*run.Unit {
	records := make([]*run.Unit, len(units))
	for i, u := range units {
		records[i] = p.records[u]
	}
	return records
}

func outputsOf(units []*run.Unit, suffixes ...string) []string {
	var all []string
	for _, u := range units {
		all = append(all, u.Files(suffixes...)...)
	}
	return all
}

func objectsOf(units []*run.Unit) []string {
	var all []string
	for _, u := range units {
		all = append(all, u.Outputs(run.Object)...)
	}
	return all
}

func (p *planner) addClosure(c *component) {
	name := c.units[0].path
	record := run.Component{Units: p.unitRecords(c.units)}
	for _, dep := range c.deps {
		record.Deps = append(record.Deps, p.closures[dep].record.ID)
	}
	own := &closure{record: p.plan.Record("component/"+name, record)}
	group := func(kind string, of func(*closure) *plan.Group, built []string) *plan.Group {
		g := &plan.Group{Name: kind + "/" + name, Needs: plan.Needs{Built: built}}
		for _, dep := range c.deps {
			g.Groups = append(g.Groups, of(p.closures[dep]))
		}
		return g
	}
	own.shape = group("shape", func(c *closure) *plan.Group { return c.shape }, nil)
	own.int3 = group("int3", func(c *closure) *plan.Group { return c.int3 }, outputsOf(record.Units, ".int3"))
	own.int2 = group("int2", func(c *closure) *plan.Group { return c.int2 }, outputsOf(record.Units, ".int2"))
	own.headers = group("headers", func(c *closure) *plan.Group { return c.headers }, outputsOf(record.Units, ".mh", ".mih"))
	own.code = group("code", func(c *closure) *plan.Group { return c.code }, outputsOf(record.Units, ".c"))
	own.object = group("objects", func(c *closure) *plan.Group { return c.object }, objectsOf(record.Units))
	own.shape.Records = []*plan.Record{own.record}
	for _, u := range c.units {
		if !slices.Contains(own.shape.Groups, p.base[u.dir]) {
			own.shape.Groups = append(own.shape.Groups, p.base[u.dir])
		}
		own.headers.Sources = append(own.headers.Sources, u.headers...)
	}
	own.headers.Sources = sortStrings(own.headers.Sources)
	p.closures[c] = own
}

func (p *planner) addUnit(u *unit) {
	self, all, flags := p.records[u], p.closures[u.component], p.anchor(u.dir, u.flags)
	// The first and the last stage read no imports, so their record does not change with them.
	alone := run.Module{
		Unit: self, Src: step.File{Path: u.path}, Toolchain: p.tools.ID, Component: all.record.ID,
		Flags: flags.Words(), Included: files(u.included), Facts: files(u.factTables),
	}
	whole := alone
	whole.Direct, whole.Installed = p.unitRecords(u.direct()), u.installed
	short, full := p.plan.Record("source/"+u.path, alone), p.plan.Record("module/"+u.path, whole)
	facts := p.toolchain.libraryFacts(flags)
	add := func(action string, record *plan.Record, sources, built []string, groups ...*plan.Group) {
		s := p.plan.Add(&plan.Step{
			Action: action, Record: record, Module: u.name(), Files: []string{u.path},
			Needs: plan.Needs{Sources: sources, Built: built, Facts: facts, Groups: groups},
		})
		// What other modules read survives a failure, or a slip of the pen would rebuild a whole cycle.
		for _, file := range self.Outputs(action) {
			if suffix := path.Ext(file); suffix == ".c" || suffix == ".o" || suffix == ".module_dep" {
				s.Outputs = append(s.Outputs, file)
			} else {
				s.Digests = append(s.Digests, file)
			}
		}
	}
	source := []string{u.path}
	private := outputsOf(run.Ancestors(self, whole.Direct), ".int0")
	add(run.ShortInterface, short, source, nil, p.base[u.dir])
	if self.IsParent {
		add(run.PrivateInterface, full, source, private, all.shape, all.int3)
		private = slices.Concat(private, self.Files(".int0"))
	}
	add(run.Interface, full, source, private, all.shape, all.int3)
	add(run.Compile, full, slices.Concat(source, u.included, u.factTables),
		slices.Concat(private, self.Files(".int"), outputsOf(whole.Direct, ".int")), all.shape, all.int2)
	add(run.Object, short, nil, append(self.Files(".c"), self.FactFiles(".c")...), all.shape, all.headers)
}

// executables returns the path of each program. It is named after its main module, unless that name is taken.
func (s *sources) executables() []string {
	paths := make([]string, len(s.programs))
	taken := map[string]bool{}
	for i, p := range s.programs {
		name := path.Join(p.main.dir.path, p.main.Main.Text)
		for taken[name] || s.ws.Dir(name) != nil {
			name += "_bin"
		}
		taken[name], paths[i] = true, plan.Out(language, "bin", name)
	}
	return paths
}

func (p *planner) addProgram(prog *program, output string) {
	main, flags, data := prog.main, p.anchor(prog.main.dir, prog.main.flags), p.data(prog)
	record := run.Product{
		Toolchain: p.tools.ID, Units: []*run.Unit{p.records[main]}, Flags: flags.Words(), Data: files(data),
		Init: p.records[main].Out + "/-init.o", Output: output,
	}
	roots := append([]*unit{main}, prog.extra...)
	for _, l := range prog.libraries {
		roots = append(roots, l.contents...)
	}
	var code, objects []*plan.Group
	seen := map[*component]bool{}
	for _, u := range roots {
		if c := p.closures[u.component]; !seen[u.component] {
			seen[u.component], record.Components = true, append(record.Components, c.record.ID)
			code, objects = append(code, c.shape, c.code), append(objects, c.shape, c.object, c.headers)
		}
	}
	shared := plan.Step{
		Record: p.plan.Record("program/"+main.path, record), Module: main.name(), Files: []string{main.path},
		Needs: plan.Needs{Sources: data, Facts: p.toolchain.libraryFacts(flags)},
	}
	start, link := shared, shared
	start.Action, start.Groups, start.Outputs = run.Init, code, []string{record.Init}
	link.Action, link.Groups, link.Outputs, link.Built = run.Link, objects, []string{output}, start.Outputs
	p.plan.Add(&start)
	p.plan.Add(&link)
}

func (l *library) outputs() (archive, init string) {
	return plan.Out(language, "lib", l.dir, "lib"+l.name+".a"), plan.Out(language, "lib", l.dir, l.name+".init")
}

func (p *planner) addLibrary(l *library) {
	if len(l.contents) == 0 {
		return
	}
	record := run.Product{Toolchain: p.tools.ID, Units: p.unitRecords(l.contents)}
	record.Output, record.Init = l.outputs()
	file := l.pos.File
	if l.declared == nil {
		file = l.members[0].path
	}
	p.plan.Add(&plan.Step{
		Action: run.Archive, Record: p.plan.Record("library/"+l.dir+"/"+l.name, record),
		Outputs: []string{record.Output, record.Init}, Module: "lib" + l.name, Files: []string{file},
		Needs: plan.Needs{Built: append(outputsOf(record.Units, ".c"), objectsOf(record.Units)...), Groups: []*plan.Group{p.base[l.contents[0].dir]}},
	})
}

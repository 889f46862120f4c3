// Package build describes the targets and steps of Mercury's modules, programs and libraries.
package build

import (
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/lang/mercury/resolve"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// A closure holds the groups of one component and all that it imports, one for each kind of file.
// All of a cycle share them, which is what lets each stage wait only for earlier stages.
type closure struct {
	record                                        *plan.Record
	shape, int3, int2, opt, headers, code, object *plan.Group
}

type planner struct {
	Sources
	plan     *plan.Plan
	tools    *plan.Record
	base     map[*resolve.Directory]*plan.Group // the toolchain, and the directory's options and installed libraries
	records  map[*resolve.Unit]*record.Unit
	closures map[*resolve.Component]*closure
	shared   map[*resolve.Unit]bool // it is in a shared library
}

// Plan adds a step for each stage of each source, two for each program, and one for each form of a library.
func (s Sources) Plan(out *plan.Plan) {
	s.block(out)
	if s.Toolchain.Mmc == "" {
		s.WS.Diags.Errorf(diag.Pos{}, "no Mercury compiler (mmc) is on PATH").Hintf("%s", options.InstallHint)
		return
	}
	s.checkFlags()
	p := &planner{
		Sources: s, plan: out, tools: out.Record("toolchain", record.Toolchain{
			Mmc: s.Toolchain.Mmc, Stdlib: s.Toolchain.Stdlib, Path: s.Toolchain.Path, LibDirs: s.Toolchain.LibDirs,
		}),
		base: map[*resolve.Directory]*plan.Group{}, records: map[*resolve.Unit]*record.Unit{}, closures: map[*resolve.Component]*closure{},
		shared: map[*resolve.Unit]bool{},
	}
	for _, l := range s.Libraries {
		if isShared(l) {
			for _, u := range l.Contents {
				p.shared[u] = true
			}
		}
	}
	tools := &plan.Group{Name: "toolchain", Needs: plan.Needs{Records: []*plan.Record{p.tools}, Facts: []string{s.Toolchain.Fingerprint()}}}
	for _, d := range s.Dirs {
		flags := s.anchor(d, d.Flags)
		r := out.Record("options/"+d.Path, record.Options{Dir: d.Work, Flags: flags.Words(), Shadows: d.Shadows})
		p.base[d] = &plan.Group{Name: "options/" + d.Path, Needs: plan.Needs{
			Records: []*plan.Record{r}, Facts: s.Toolchain.LibraryFacts(flags), Groups: []*plan.Group{tools},
		}}
		for _, u := range d.Units {
			p.records[u] = unitRecord(u, r.ID)
		}
	}
	for _, c := range s.Components {
		if faultsOf(c.Units) == nil {
			p.addClosure(c)
		}
	}
	for _, u := range s.Units {
		if !u.Node.Blocked() {
			p.addUnit(u)
		}
	}
	for i, output := range s.executables() {
		if faultsOf(s.Programs[i].Units) == nil {
			p.addProgram(s.Programs[i], output)
		}
	}
	for _, l := range s.Libraries {
		if faultsOf(l.Contents) == nil {
			p.addLibrary(l)
		}
	}
}

// faultsOf returns the faults of the first of some units that is blocked.
func faultsOf(units []*resolve.Unit) []*diag.Diagnostic {
	if i := slices.IndexFunc(units, func(u *resolve.Unit) bool { return u.Node.Blocked() }); i >= 0 {
		return units[i].Node.Faults
	}
	return nil
}

// block stands in for the blocked sources, and for the programs and libraries that hold one.
func (s Sources) block(out *plan.Plan) {
	for _, u := range s.Units {
		if u.Node.Blocked() {
			out.Block(u.Node, plan.DefaultGoal, unitRecord(u, "").Files(".int", ".c", ".o")...)
		}
	}
	for i, output := range s.executables() {
		if p := s.Programs[i]; faultsOf(p.Units) != nil {
			out.Block(&graph.Module{Name: p.Main.Name(), Sources: p.Main.Node.Sources, Faults: faultsOf(p.Units)}, plan.DefaultGoal, output)
		}
	}
	for _, l := range s.Libraries {
		if archive, init := libraryFiles(l); faultsOf(l.Contents) != nil {
			out.Block(&graph.Module{Name: "lib" + l.Name, Sources: []string{libraryFile(l)}, Faults: faultsOf(l.Contents)}, plan.DefaultGoal, archive, init, sharedFile(l))
		}
	}
}

// anchor makes absolute the paths that a step does not stage: those of installed libraries, and all that leave the workspace.
func (s Sources) anchor(d *resolve.Directory, flags options.Flags) options.Flags {
	return flags.ForSteps().Move(func(role options.Role, name string) string {
		file := s.WS.Locate(d.Work, name)
		if slices.Contains(installedDirRoles, role) || !workspace.Inside(path.Join(d.Work, name)) && (role != options.LinkWord || s.WS.Exists(file)) {
			return s.WS.Abs(file)
		}
		return name
	})
}

var installedDirRoles = []options.Role{options.LibraryDir, options.InterfaceDir, options.OptDir, options.BuildDir, options.InitDir, options.FrameworkDir}

func unitRecord(u *resolve.Unit, optionsID string) *record.Unit {
	r := &record.Unit{
		Source: u.Path, Out: plan.Out(project.Language, "obj", u.Path), Options: optionsID,
		IsParent: u.IsParent(), Optimized: u.Optimized(), Headers: step.Files(u.HeaderFiles), FactTables: len(u.TableFiles),
	}
	for _, m := range u.Modules {
		r.Modules = append(r.Modules, m.Text)
	}
	slices.Sort(r.Modules[1:])
	return r
}

func (p *planner) unitRecords(units []*resolve.Unit) []*record.Unit {
	records := make([]*record.Unit, len(units))
	for i, u := range units {
		records[i] = p.records[u]
	}
	return records
}

func outputsOf(units []*record.Unit, suffixes ...string) []string {
	var all []string
	for _, u := range units {
		all = append(all, u.Files(suffixes...)...)
	}
	return all
}

func objectsOf(units []*record.Unit, action string) []string {
	var all []string
	for _, u := range units {
		all = append(all, u.Outputs(action)...)
	}
	return all
}

func (p *planner) addClosure(c *resolve.Component) {
	name := c.Units[0].Path
	r := record.Component{Units: p.unitRecords(c.Units)}
	for _, dep := range c.Deps {
		r.Deps = append(r.Deps, p.closures[dep].record.ID)
	}
	own := &closure{record: p.plan.Record("component/"+name, r)}
	group := func(kind string, of func(*closure) *plan.Group, built []string) *plan.Group {
		g := &plan.Group{Name: kind + "/" + name, Needs: plan.Needs{Built: built}}
		for _, dep := range c.Deps {
			g.Groups = append(g.Groups, of(p.closures[dep]))
		}
		return g
	}
	own.shape = group("shape", func(c *closure) *plan.Group { return c.shape }, nil)
	own.int3 = group("int3", func(c *closure) *plan.Group { return c.int3 }, outputsOf(r.Units, ".int3"))
	own.int2 = group("int2", func(c *closure) *plan.Group { return c.int2 }, outputsOf(r.Units, ".int2"))
	own.opt = group("opt", func(c *closure) *plan.Group { return c.opt }, optimizerInputs(r.Units))
	own.headers = group("headers", func(c *closure) *plan.Group { return c.headers }, outputsOf(r.Units, ".mh", ".mih"))
	own.code = group("code", func(c *closure) *plan.Group { return c.code }, outputsOf(r.Units, ".c"))
	own.object = group("objects", func(c *closure) *plan.Group { return c.object }, objectsOf(r.Units, record.Object))
	own.shape.Records = []*plan.Record{own.record}
	for _, u := range c.Units {
		if !slices.Contains(own.shape.Groups, p.base[u.Dir]) {
			own.shape.Groups = append(own.shape.Groups, p.base[u.Dir])
		}
		own.headers.Sources = append(own.headers.Sources, u.HeaderFiles...)
	}
	own.headers.Sources = lang.Set(own.headers.Sources)
	p.closures[c] = own
}

// optimizerInputs returns what is read of some units by one that reaches them, and is optimized across modules.
func optimizerInputs(units []*record.Unit) (files []string) {
	for _, u := range units {
		files = append(files, u.Files(u.ReadByOptimizer()...)...)
	}
	return files
}

func (p *planner) addUnit(u *resolve.Unit) {
	self, all, flags := p.records[u], p.closures[u.Component], p.anchor(u.Dir, u.Flags)
	// The first and the last stage read no imports, so their record does not change with them.
	alone := record.Module{
		Unit: self, Src: step.File{Path: u.Path}, Toolchain: p.tools.ID, Component: all.record.ID,
		Flags: flags.Words(), Included: step.Files(u.IncludedFiles), Facts: step.Files(u.TableFiles),
	}
	whole := alone
	whole.Direct, whole.Installed = p.unitRecords(u.Direct()), u.Installed
	short, full := p.plan.Record("source/"+u.Path, alone), p.plan.Record("module/"+u.Path, whole)
	facts := p.Toolchain.LibraryFacts(flags)
	add := func(action string, r *plan.Record, sources, built []string, groups ...*plan.Group) {
		s := p.plan.Add(&plan.Step{
			Action: action, Record: r, Module: u.Name(), Files: []string{u.Path},
			Needs: plan.Needs{Sources: sources, Built: built, Facts: facts, Groups: groups},
		})
		// What other modules read survives a failure, or a slip of the pen would rebuild a whole cycle.
		for _, file := range self.Outputs(action) {
			if suffix := path.Ext(file); suffix == ".c" || suffix == ".o" || suffix == ".pic_o" || suffix == ".module_dep" {
				s.Outputs = append(s.Outputs, file)
			} else {
				s.Digests = append(s.Digests, file)
			}
		}
	}
	source := []string{u.Path}
	private := outputsOf(record.Ancestors(self, whole.Direct), ".int0")
	add(record.ShortInterface, short, source, nil, p.base[u.Dir])
	if self.IsParent {
		add(record.PrivateInterface, full, source, private, all.shape, all.int3)
		private = slices.Concat(private, self.Files(".int0"))
	}
	add(record.Interface, full, source, private, all.shape, all.int3)
	read := slices.Concat(private, self.Files(".int"), outputsOf(whole.Direct, ".int"))
	groups := []*plan.Group{all.shape, all.int2}
	if self.Optimized {
		add(record.Optimization, full, slices.Concat(source, u.IncludedFiles, u.TableFiles), read, groups...)
		groups = []*plan.Group{all.shape, all.int2, all.opt}
	}
	add(record.Compile, full, slices.Concat(source, u.IncludedFiles, u.TableFiles), read, groups...)
	code := append(self.Files(".c"), self.FactFiles(".c")...)
	add(record.Object, short, nil, code, all.shape, all.headers)
	if p.shared[u] {
		add(record.SharedObject, short, nil, code, all.shape, all.headers)
	}
}

// Sources describes the build of resolved sources.
type Sources struct{ *resolve.Sources }

// Load resolves the language's part of a workspace.
func Load(ws *workspace.Workspace) lang.Sources { return Sources{resolve.Load(ws)} }

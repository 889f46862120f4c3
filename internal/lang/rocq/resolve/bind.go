package resolve

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A binder turns the requests of all modules into imports.
type binder struct {
	*Sources
	index     *index
	byFile    map[string]*Module
	scans     map[string]*scan.File
	causes    map[miss]lang.Cause // of the imports that are not found
	byBase    map[string][]string
	sources   []string // sorted
	foreign   *index   // of other repositories, with labels for files
	buildable []*Plugin
}

type resolverKey struct {
	project *project.Project
	flags   string
}

func newBinder(s *Sources) *binder {
	s.resolvers = map[resolverKey]*resolver{}
	b := &binder{
		Sources: s, index: newIndex(), causes: map[miss]lang.Cause{},
		byFile: make(map[string]*Module, len(s.Modules)), scans: map[string]*scan.File{},
	}
	for _, m := range s.Modules {
		b.byFile[m.Source()], b.sources = m, append(b.sources, m.Source())
		b.index.add(&candidate{name: m.Name, file: m.Source(), module: m})
	}
	return b
}

// bindAll binds the modules that are built: all but those that dune builds on demand and no other needs.
func (b *binder) bindAll(scans []*scan.File) {
	scanOf := make(map[*Module]*scan.File, len(scans))
	var wanted []*Module
	for i, m := range b.Modules {
		scanOf[m] = cmp.Or(scans[i], &scan.File{}) // nil if it is generated, or reported as unreadable
		if th := m.Project.Theory; th == nil || !th.OnDemand(path.Dir(m.Source())) {
			wanted = append(wanted, m)
		}
	}
	clear(scans)
	graph.Closure(wanted, func(m *Module) []*Module {
		for _, fault := range scanOf[m].Faults {
			b.WS.Diags.Add(fault)
		}
		b.bind(m, scanOf[m])
		delete(scanOf, m)
		return m.Needs
	})
	b.Modules = slices.DeleteFunc(b.Modules, func(m *Module) bool { return scanOf[m] != nil })
	all := make([]*graph.Module, len(b.Modules))
	for i, m := range b.Modules {
		p := m.Project
		all[i], b.Members[p], p.Modules = &m.Module, append(b.Members[p], m), append(p.Modules, &m.Module)
	}
	b.vetTheories()
	b.settlePlugins()
	graph.ReportCycles(all, b.WS.Diags)
}

// resolverFor returns the resolver for a module's flags, which most modules of a project share.
func (b *binder) resolverFor(m *Module) *resolver {
	p := m.Project
	key := resolverKey{p, strings.Join(m.Flags, "\x00")}
	if r := b.resolvers[key]; r != nil {
		return r
	}
	r := &resolver{Options: p.Options, dialect: p.Dialect, project: p, index: b.index}
	if len(m.Flags) > 0 {
		r.Options = b.withFlags(m)
	}
	// Another version's libraries say nothing about this one's.
	if b.Installed != nil && b.Installed.Dialect().Renamed == p.Dialect.Renamed {
		r.installed = b.Installed
	}
	r.outside = b.readyMade(r)
	b.resolvers[key] = r
	return r
}

// withFlags returns the project's options with a module's own flags added.
func (b *binder) withFlags(m *Module) *project.Options {
	p := m.Project
	pos := m.Project.Pos()
	if list := b.WS.Settings(path.Dir(m.Source())).List("rocq_flags"); len(list) > 0 {
		pos = list[len(list)-1].Pos
	}
	extra := project.OptionsIn(b.WS, p.Dir, diag.Words(pos, m.Flags...), b.WS.Diags)
	if len(extra.Bindings)+len(extra.Includes)+len(extra.Excluded) > 0 {
		b.WS.Diags.Errorf(pos, "extra flags cannot change the load path").Hintf("put -Q, -R, -I and -exclude-dir in %s", p.File)
	}
	o := *p.Options
	o.Preloads = slices.Concat(o.Preloads, extra.Preloads)
	o.Noinit, o.Boot, o.Compat = o.Noinit || extra.Noinit, o.Boot || extra.Boot, o.Compat || extra.Compat
	return &o
}

func (b *binder) bind(m *Module, s *scan.File) {
	r, settings := b.resolverFor(m), b.WS.Settings(path.Dir(m.Source()))
	m.Imports = make([]graph.Import, 0, len(s.Requests))
	f := follower{resolver: r, files: b, diags: b.WS.Diags, visit: func(req *scan.Request, file string) {
		switch req.Kind {
		case scan.Require:
			b.require(m, r, settings, req)
		case scan.Load:
			b.load(m, req, file)
		case scan.Extra:
			b.extra(m, r, req)
		case scan.Plugin:
			if isForeign(req.Name) {
				m.Plugins = append(m.Plugins, req.Name)
			}
		case scan.Path:
			b.addPath(m, req)
		}
	}}
	b.prelude(m, r)
	f.follow(m.Source(), s)
	m.ReadsProofs, m.Emits = m.ReadsProofs || f.total.ReadsProofs, m.Emits || f.total.Emits
	if r.Compat {
		m.Libraries = append(m.Libraries, "Stdlib")
	}
	b.useSurroundings(m, r)
	b.noteRest(m, r, s)
	for _, list := range []*[]string{&m.Inputs, &m.Libraries, &m.Outside, &m.Overridden} {
		*list = lang.Set(*list)
	}
	for _, dep := range m.Deps() {
		m.Needs = append(m.Needs, b.byFile[dep.Source()])
	}
}

// prelude serves a project that holds the prelude itself: its Init modules come first, and all others load them.
func (b *binder) prelude(m *Module, r *resolver) {
	core := r.dialect.CoreName()
	for _, c := range b.index.byName[core+".Init.Prelude"] {
		switch {
		case r.Noinit || r.placeOf(c) == nil:
		case qualid.HasPrefix(m.Name, core+".Init"):
			m.Flags = append(slices.Clip(m.Flags), "-noinit")
		default:
			m.Imports = append(m.Imports, graph.Import{
				Name: c.name, Pos: m.Project.Pos(), From: m.Source(), To: c.file, Module: &c.module.Module, Implied: true,
			})
		}
	}
}

func (b *binder) require(m *Module, r *resolver, settings *workspace.Settings, req *scan.Request) {
	imp := graph.Import{Name: req.Written(), Pos: req.Pos, From: m.Source()}
	override, overridden := b.imports.Resolve(settings, imp.Name)
	var found answer
	if !overridden {
		if found = r.resolve(req); len(found) == 0 || found[0].module == nil {
			if override, overridden = b.imports.Prefix(settings, imp.Name); !overridden && b.requireForeign(m, r, req, imp) {
				return
			}
		}
	}
	var dep *Module
	if overridden {
		m.Overridden = append(m.Overridden, imp.Name)
		if dep = b.byFile[override.Stem+".v"]; dep == nil {
			imp.Label = override.Label
			m.useInstalled(nil)
		}
	} else {
		dep = b.settle(m, r, req, found)
		imp.Standard = project.IsStandard(qualid.First(imp.Name)) || len(found) > 0 && project.IsStandard(found[0].library)
	}
	if dep != nil {
		imp.To, imp.Module = dep.Source(), &dep.Module
	}
	m.Imports = append(m.Imports, imp)
}

// settle reports an answer that the compiler would not take, and returns the workspace's module in it, or nil.
func (b *binder) settle(m *Module, r *resolver, req *scan.Request, found answer) *Module {
	if len(found) == 0 {
		b.unresolved(r, req)
	} else if found = withoutSelf(m, r, req, found); len(found) > 1 && !req.Optional {
		b.ambiguous(r, req, found)
	}
	if m.useInstalled(found); len(found) != 1 {
		return nil
	}
	b.vetUse(r, req, found[0])
	return found[0].module
}

// useInstalled notes the compiled modules of an answer. With no answer, any that is installed later could matter.
func (m *Module) useInstalled(found answer) {
	if len(found) == 0 {
		m.Libraries = append(m.Libraries, everyLibrary)
	}
	for _, c := range found {
		if c.module == nil {
			m.Libraries = append(m.Libraries, c.library)
		}
		if c.library == everyLibrary {
			m.Outside = append(m.Outside, c.file)
		}
	}
}

// withoutSelf resolves again if a module has found itself. Its own object is never there when it is
// compiled, so x/List.v gets the standard List. If nothing else matches, the cycle is left to be reported.
func withoutSelf(m *Module, r *resolver, req *scan.Request, found answer) answer {
	if !slices.ContainsFunc(found, func(c *candidate) bool { return c.module == m }) {
		return found
	}
	other := *r
	other.answers, other.hidden = nil, m
	again := other.resolve(req)
	if len(again) == 0 && !req.Optional && (r.installed != nil || qualid.HasPrefix(req.Written(), qualid.First(m.Name))) {
		return found
	}
	return again
}

func (b *binder) load(m *Module, req *scan.Request, file string) {
	switch {
	case file == "":
		b.missingFile(m, req)
	case !workspace.Inside(file):
		if m.Outside = append(m.Outside, b.WS.Abs(file)); !filepath.IsAbs(file) {
			m.Above = append(m.Above, file)
		}
	default:
		m.Inputs = append(m.Inputs, file)
		m.Imports = append(m.Imports, graph.Import{Name: req.Name, Pos: req.Pos, From: m.Source(), To: file})
	}
}

func (b *binder) extra(m *Module, r *resolver, req *scan.Request) {
	bound := func(p project.Place) bool { return p.Logical == req.From }
	file := inLoadPath(r.Options, b, req.Name, bound)
	for i := 0; file == "" && i < len(b.Projects); i++ {
		file = inLoadPath(b.Projects[i].Options, b, req.Name, bound)
	}
	if file != "" {
		m.Inputs = append(m.Inputs, file)
	} else if file = r.outsideFile(req.Name, &req.From); file != "" {
		m.Outside = append(m.Outside, file)
	} else if r.installed != nil || b.ownerOfPrefix(req.From) != nil {
		b.missingFile(m, req)
	}
}

func (b *binder) named(base string) []string {
	if b.byBase == nil {
		b.byBase = map[string][]string{}
		for _, d := range b.WS.Dirs {
			for _, entry := range slices.Concat(d.Entries, d.Generated) {
				b.byBase[entry] = append(b.byBase[entry], workspace.Join(d.Path, entry))
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(b.byBase[base]), func(file string) bool { return !b.exists(file) })
}

func (b *binder) exists(file string) bool { return b.WS.Exists(file) }

func (b *binder) scan(file string) *scan.File {
	s, known := b.scans[file]
	if !known && !b.WS.Generated(file) {
		if data, ok := b.WS.ReadSource(file); ok {
			s = scan.Source(file, data)
			for _, fault := range s.Faults {
				b.WS.Diags.Add(fault)
			}
		}
		b.scans[file] = s
	}
	return s
}

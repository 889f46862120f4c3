package rocq

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// A binder turns the requests of all modules into imports.
type binder struct {
	*sources
	index     *index
	byFile    map[string]*module
	overrides lang.Overrides
	resolvers map[resolverKey]*resolver
	scans     map[string]*scan
	byBase    map[string][]string

	suggestions int
}

type resolverKey struct {
	project *project
	flags   string
}

func newBinder(s *sources) *binder {
	b := &binder{
		sources: s, index: newIndex(), overrides: lang.Overrides{Language: name},
		byFile: make(map[string]*module, len(s.modules)), resolvers: map[resolverKey]*resolver{}, scans: map[string]*scan{},
	}
	for _, m := range s.modules {
		b.byFile[m.Source()] = m
		b.index.add(&candidate{name: m.Name, file: m.Source(), module: m})
	}
	return b
}

func (b *binder) bindAll(scans []*scan) {
	all := make([]*graph.Module, len(b.modules))
	for i, m := range b.modules {
		all[i] = &m.Module
		s := scans[i]
		if s == nil {
			s = &scan{} // generated, or reported as unreadable
		}
		for _, fault := range s.faults {
			b.ws.Diags.Add(fault)
		}
		b.bind(m, s)
		scans[i] = nil
	}
	graph.ReportCycles(all, b.ws.Diags)
}

// resolverFor returns the resolver for a module's flags, which most modules of a project share.
func (b *binder) resolverFor(m *module) *resolver {
	p := m.project
	key := resolverKey{p, strings.Join(m.flags, "\x00")}
	if r := b.resolvers[key]; r != nil {
		return r
	}
	r := &resolver{options: p.options, dialect: p.dialect, project: p, index: b.index}
	if len(m.flags) > 0 {
		r.options = b.withFlags(m)
	}
	// Another version's libraries say nothing about this one's.
	if b.installed != nil && b.installed.dialect().renamed == p.dialect.renamed {
		r.installed = b.installed
	}
	for i, bound := range r.bindings {
		if !workspace.Inside(bound.dir) {
			for _, c := range compiledModules(b.ws.Host.Tree(bound.dir, ".vo"), bound.dir, bound.logical) {
				c.library, c.rank, c.implicit = everyLibrary, -i, bound.implicit
				r.outside = append(r.outside, c)
			}
		}
	}
	b.resolvers[key] = r
	return r
}

// withFlags returns the project's options with a module's own flags added.
func (b *binder) withFlags(m *module) *options {
	p := m.project
	pos := m.project.pos()
	if list := b.ws.Settings(path.Dir(m.Source())).List("rocq_flags"); len(list) > 0 {
		pos = list[len(list)-1].Pos
	}
	words := make([]word, len(m.flags))
	for i, flag := range m.flags {
		words[i] = word{flag, pos}
	}
	extra := b.parseOptions(p.Dir, words)
	if len(extra.bindings)+len(extra.includes)+len(extra.excluded) > 0 {
		b.ws.Diags.Errorf(pos, "extra flags cannot change the load path").Hintf("put -Q, -R, -I and -exclude-dir in %s", p.File)
	}
	o := *p.options
	o.preloads = slices.Concat(o.preloads, extra.preloads)
	o.noinit, o.boot, o.compat = o.noinit || extra.noinit, o.boot || extra.boot, o.compat || extra.compat
	return &o
}

func (b *binder) bind(m *module, s *scan) {
	r, settings := b.resolverFor(m), b.ws.Settings(path.Dir(m.Source()))
	m.Imports = make([]graph.Import, 0, len(s.requests))
	f := follower{resolver: r, files: b, diags: b.ws.Diags, visit: func(req *request, file string) {
		switch req.kind {
		case requireLibrary:
			b.require(m, r, settings, req)
		case loadFile:
			b.load(m, req, file)
		case extraFile:
			b.extra(m, r, req)
		case loadPlugin:
			if isForeignPlugin(*req) {
				m.plugins = append(m.plugins, req.name)
				m.Inputs = append(m.Inputs, workspacePlugins(b.ws, req.name, r.includes)...)
			}
		}
	}}
	b.prelude(m, r)
	f.follow(m.Source(), s)
	m.readsProofs, m.emits = f.total.readsProofs, m.emits || f.total.emits
	if r.compat {
		m.libraries = append(m.libraries, "Stdlib")
	}
	for _, list := range []*[]string{&m.Inputs, &m.libraries, &m.outside, &m.overridden} {
		slices.Sort(*list)
		*list = slices.Compact(*list)
	}
	for _, dep := range m.Deps() {
		m.deps = append(m.deps, b.byFile[dep.Source()])
	}
}

// prelude serves a project that holds the prelude itself: its Init modules come first, and all others load them.
func (b *binder) prelude(m *module, r *resolver) {
	core := r.dialect.coreName()
	for _, c := range b.index.byName[core+".Init.Prelude"] {
		switch {
		case r.noinit || r.placeOf(c) == nil:
		case hasPrefix(m.Name, core+".Init"):
			m.flags = append(slices.Clip(m.flags), "-noinit")
		default:
			m.Imports = append(m.Imports, graph.Import{
				Name: c.name, Pos: m.project.pos(), From: m.Source(), To: c.file, Module: &c.module.Module, Implied: true,
			})
		}
	}
}

func (b *binder) require(m *module, r *resolver, settings *workspace.Settings, req *request) {
	imp := graph.Import{Name: req.written(), Pos: req.pos, From: m.Source()}
	override, overridden := b.overrides.Resolve(settings, imp.Name)
	var found answer
	if !overridden {
		if found = r.resolve(req); len(found) == 0 || found[0].module == nil {
			override, overridden = b.overrides.Prefix(settings, imp.Name)
		}
	}
	var dep *module
	if overridden {
		m.overridden = append(m.overridden, imp.Name)
		if dep = b.byFile[override.Stem+".v"]; dep == nil {
			imp.Label = override.Label
			m.useInstalled(nil)
		}
	} else {
		dep = b.settle(m, r, req, found)
	}
	if dep != nil {
		imp.To, imp.Module = dep.Source(), &dep.Module
	}
	m.Imports = append(m.Imports, imp)
}

// settle reports an answer that the compiler would not take, and returns the workspace's module in it, or nil.
func (b *binder) settle(m *module, r *resolver, req *request, found answer) *module {
	if len(found) == 0 {
		b.unresolved(m, r, req)
	} else if found = withoutSelf(m, r, req, found); len(found) > 1 && !req.optional {
		b.ambiguous(r, req, found)
	}
	if m.useInstalled(found); len(found) != 1 {
		return nil
	}
	return found[0].module
}

// useInstalled notes the compiled modules of an answer. With no answer, any that is installed later could matter.
func (m *module) useInstalled(found answer) {
	if len(found) == 0 {
		m.libraries = append(m.libraries, everyLibrary)
	}
	for _, c := range found {
		if c.module == nil {
			m.libraries = append(m.libraries, c.library)
		}
		if c.library == everyLibrary {
			m.outside = append(m.outside, c.file)
		}
	}
}

// withoutSelf resolves again if a module has found itself. Its own object is never there when it is
// compiled, so x/List.v gets the standard List. If nothing else matches, the cycle is left to be reported.
func withoutSelf(m *module, r *resolver, req *request, found answer) answer {
	if !slices.ContainsFunc(found, func(c *candidate) bool { return c.module == m }) {
		return found
	}
	other := *r
	other.answers, other.hidden = nil, m
	again := other.resolve(req)
	if len(again) == 0 && !req.optional && (r.installed != nil || hasPrefix(req.written(), firstPart(m.Name))) {
		return found
	}
	return again
}

func (b *binder) load(m *module, req *request, file string) {
	switch {
	case file == "":
		b.missingFile(m, req)
	case !workspace.Inside(file):
		m.outside = append(m.outside, b.ws.Abs(file))
	default:
		m.Inputs = append(m.Inputs, file)
		m.Imports = append(m.Imports, graph.Import{Name: req.name, Pos: req.pos, From: m.Source(), To: file})
	}
}

func (b *binder) extra(m *module, r *resolver, req *request) {
	bound := func(p place) bool { return p.logical == req.from }
	file := r.inLoadPath(b, req.name, bound)
	for i := 0; file == "" && i < len(b.projects); i++ {
		file = b.projects[i].options.inLoadPath(b, req.name, bound)
	}
	if file != "" {
		m.Inputs = append(m.Inputs, file)
	} else if file = r.outsideFile(req.name, &req.from); file != "" {
		m.outside = append(m.outside, file)
	} else if r.installed != nil || b.ownerOfPrefix(req.from) != nil {
		b.missingFile(m, req)
	}
}

func (b *binder) named(base string) []string {
	if b.byBase == nil {
		b.byBase = map[string][]string{}
		for _, d := range b.ws.Dirs {
			for _, entry := range slices.Concat(d.Entries, d.Generated) {
				b.byBase[entry] = append(b.byBase[entry], workspace.Join(d.Path, entry))
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(b.byBase[base]), func(file string) bool { return !b.exists(file) })
}

func (b *binder) exists(file string) bool { return b.ws.Exists(file) }

func (b *binder) scan(file string) *scan {
	s, known := b.scans[file]
	if !known && !b.ws.Generated(file) {
		if data, ok := b.ws.ReadSource(file); ok {
			s = scanSource(file, data)
			for _, fault := range s.faults {
				b.ws.Diags.Add(fault)
			}
		}
		b.scans[file] = s
	}
	return s
}

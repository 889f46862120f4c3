package albatross

import (
	"maps"
	"slices"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
)

// A link is a use, resolved.
type link struct {
	use
	to      *source // the interface; nil if there is none that we can see
	label   string  // given by a directive
	outside bool    // of a package that is not in the workspace
}

// used returns the workspace module that a link leads to, or nil.
func (l link) used() *module {
	if l.to == nil {
		return nil
	}
	return l.to.owner
}

// installed returns the installed interfaces that a file names.
func (s *source) installed() []*source {
	return slices.DeleteFunc(s.interfaces(), func(to *source) bool { return to.owner != nil })
}

func (p *project) resolve() {
	for _, m := range p.modules {
		for _, s := range m.files() {
			for _, u := range s.uses {
				l := p.link(m.pkg, u)
				imp := graph.Import{Name: u.String(), Pos: u.pos, From: s.path, Label: l.label}
				if dep := l.used(); dep != nil {
					imp.To, imp.Module = l.to.path, &dep.Module
				}
				s.links, m.Imports = append(s.links, l), append(m.Imports, imp)
			}
		}
	}
	if p.linkInstalled() {
		for _, m := range p.modules {
			for _, s := range m.files() {
				s.addImplied()
			}
		}
	}
}

func (p *project) link(from *pkg, u use) link {
	if u.pkg == from.Name {
		p.ws.Diags.Errorf(u.pos, "%s names the package that this file is in", u).
			Hintf("write %s: alba would take %s for a second module, with types of its own", u.module, u)
		return link{use: u}
	}
	if o, ok := p.overrides.Resolve(from.settings, u.String()); ok {
		return p.linkOverride(from, u, o)
	}
	if u.pkg == "" {
		return p.linkInto(from, u)
	}
	if candidates := p.byName[u.pkg]; len(candidates) > 0 {
		if k := p.choose(candidates); k != nil {
			return p.linkInto(k, u)
		}
		d := p.ws.Diags.Errorf(u.pos, "%d packages are called %s", len(candidates), u.pkg).
			Hintf("rename the others with \"# gazelle:%s NAME\", or choose with %s or resolve", packageDirective, pathDirective)
		for _, k := range candidates {
			d.Notef("one is in %s", k.Dir)
		}
		return link{use: u}
	}
	if o, ok := p.overrides.Prefix(from.settings, u.String()); ok {
		return p.linkOverride(from, u, o)
	}
	l := link{use: u, to: p.library.find(u.name), outside: true}
	if l.to == nil && p.library.visible {
		p.reportNotInstalled(u)
	}
	return l
}

// choose returns the only package of a name, or the one in the earliest search root, or nil.
func (p *project) choose(candidates []*pkg) *pkg {
	if len(candidates) == 1 {
		return candidates[0]
	}
	for _, root := range p.library.roots {
		if i := slices.IndexFunc(candidates, func(k *pkg) bool { return p.ws.Abs(k.Dir) == p.ws.Abs(root+"/"+k.Name) }); i >= 0 {
			return candidates[i]
		}
	}
	return nil
}

func (p *project) linkInto(k *pkg, u use) link {
	if m := k.byName[u.module]; m != nil {
		return p.linkTo(m, u)
	}
	d := lang.Unresolved(p.ws, language, u.pos, "no module %s in the package %s", u.module, k.Name).
		Hintf("add %s and %s to %s, or correct the name", u.module+implementationExt, u.module+interfaceExt, k.Dir)
	suggest(d, u.pkg, u.module, slices.Collect(maps.Keys(k.byName)))
	inBase := slices.ContainsFunc(p.byName[basePackage], func(base *pkg) bool { return base.byName[u.module] != nil })
	if base := (name{basePackage, u.module}); u.pkg == "" && k.Name != basePackage && (inBase || u.module == coreModule || p.library.find(base) != nil) {
		d.Hintf("did you mean %s? A name without a package is always of the file's own", base)
	}
	return link{use: u}
}

func (p *project) linkTo(m *module, u use) link {
	if m.iface == nil {
		p.ws.Diags.Errorf(u.pos, "%s has no interface, so it cannot be used", u).
			Hintf("write %si; it may be empty", m.impl.path)
	}
	if u.pkg != "" {
		m.pkg.nameInSources = true
	}
	return link{use: u, to: m.iface}
}

func (p *project) linkOverride(from *pkg, u use, o lang.Override) link {
	m := p.byStem[o.Stem]
	switch {
	case m == nil && u.pkg == "":
		return link{use: u, label: o.Label}
	case m == nil:
		return link{use: u, label: o.Label, to: p.library.find(u.name), outside: true}
	case u.within(from.Name) != name{m.pkg.Name, m.stem}:
		p.ws.Diags.Errorf(u.pos, "a directive resolves %s to %s, which is the module %s", u, o.Label, m.Name).
			Hintf("alba finds a module by its name: correct the directive, or name that package with %s", packageDirective)
		return link{use: u}
	}
	return p.linkTo(m, u)
}

func (p *project) reportNotInstalled(u use) {
	if dir := p.library.dir(u.pkg); dir != "" {
		d := lang.Unresolved(p.ws, language, u.pos, "no module %s in the package %s, installed in %s", u.module, u.pkg, dir).
			Hintf("a module that is used needs an interface there: %s", u.module+interfaceExt)
		suggest(d, u.pkg, u.module, p.library.names(dir, interfaceExt))
		return
	}
	d := lang.Unresolved(p.ws, language, u.pos, "no package %s in the workspace or in a search root", u.pkg).
		Hintf("give the directory that holds %s/ with -I or in %s", u.pkg, libraryVariable)
	known := slices.Collect(maps.Keys(p.byName))
	for _, root := range p.library.roots {
		known = append(known, p.library.names(root, "")...)
	}
	suggest(d, "", u.pkg, known)
}

// linkInstalled resolves the uses of installed interfaces, and reports whether one leads back into the workspace.
func (p *project) linkInstalled() (leadsBack bool) {
	for len(p.library.unlinked) > 0 {
		s := p.library.unlinked[0]
		p.library.unlinked = p.library.unlinked[1:]
		for _, u := range s.uses {
			l := link{use: u}
			if candidates := p.byName[u.pkg]; len(candidates) == 0 {
				l.to = p.library.find(u.within(s.name.pkg))
			} else if k := p.choose(candidates); k != nil && k.byName[u.module] != nil && k.byName[u.module].iface != nil {
				l.to, leadsBack = k.byName[u.module].iface, true
			} else {
				p.ws.Diags.Errorf(u.pos, "this installed interface uses %s, but the workspace has no one package %s that offers it", u, u.pkg).
					Hintf("a package of the workspace hides an installed one of its name: complete, rename or exclude it")
			}
			s.links = append(s.links, l)
		}
	}
	return leadsBack
}

func (s *source) addImplied() {
	for _, first := range s.links {
		if first.to == nil || first.to.owner != nil {
			continue
		}
		for _, through := range graph.Closure([]*source{first.to}, (*source).installed) {
			for _, l := range through.links {
				if dep := l.used(); dep != nil && !slices.Contains(s.implied, dep) {
					s.implied = append(s.implied, dep)
					s.owner.Imports = append(s.owner.Imports, graph.Import{
						Name: first.String(), Pos: first.pos, From: s.path, To: l.to.path, Module: &dep.Module, Implied: true,
					})
				}
			}
		}
	}
}

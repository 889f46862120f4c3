// Package resolve finds the interface that each use means, in the workspace or in a search root.
package resolve

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A Link is a use, resolved.
type Link struct {
	scan.Use
	To      *File  // the interface; nil if there is none that we can see
	Label   string // given by a directive
	Outside bool   // of a package that is not in the workspace
}

// Used returns the workspace module that a link leads to, or nil.
func (l Link) Used() *Module {
	if l.To == nil {
		return nil
	}
	return l.To.owner
}

// Installed returns the installed interfaces that a file names.
func (s *File) Installed() []*File {
	return slices.DeleteFunc(s.Interfaces(), func(to *File) bool { return to.owner != nil })
}

func (p *Sources) resolve() {
	for _, m := range p.Modules {
		for _, s := range m.Parts() {
			for _, u := range s.Uses {
				l := p.link(m.Pkg, u)
				imp := graph.Import{Name: u.String(), Pos: u.Pos, From: s.Path, Label: l.Label}
				if dep := l.Used(); dep != nil {
					imp.To, imp.Module = l.To.Path, &dep.Module
				}
				s.Links, m.Imports = append(s.Links, l), append(m.Imports, imp)
			}
		}
	}
	if p.linkInstalled() {
		for _, m := range p.Modules {
			for _, s := range m.Parts() {
				s.addImplied()
			}
		}
	}
}

func (p *Sources) link(from *Package, u scan.Use) Link {
	if u.Pkg == from.Name {
		p.WS.Diags.Errorf(u.Pos, "%s names the package that this file is in", u).
			Hintf("write %s: alba would take %s for a second module, with types of its own", u.Module, u)
		return Link{Use: u}
	}
	if o, ok := p.imports.Resolve(from.Settings, u.String()); ok {
		return p.linkOverride(from, u, o)
	}
	if u.Pkg == "" {
		return p.linkInto(from, u)
	}
	if candidates := p.ByName[u.Pkg]; len(candidates) > 0 {
		if k := p.choose(candidates); k != nil {
			return p.linkInto(k, u)
		}
		d := p.WS.Diags.Errorf(u.Pos, "%d packages are called %s", len(candidates), u.Pkg).
			Hintf("rename the others with \"# gazelle:%s NAME\", or choose with %s or resolve", project.PackageDirective, project.PathDirective)
		for _, k := range candidates {
			d.Notef("one is in %s", k.Dir)
		}
		return Link{Use: u}
	}
	if o, ok := p.imports.Prefix(from.Settings, u.String()); ok {
		return p.linkOverride(from, u, o)
	}
	l := Link{Use: u, To: p.Library.find(u.Name), Outside: true}
	if l.To == nil && p.Library.Visible {
		p.ReportNotInstalled(u)
	}
	return l
}

// choose returns the only package of a name, or the one in the earliest search root, or nil.
func (p *Sources) choose(candidates []*Package) *Package {
	if len(candidates) == 1 {
		return candidates[0]
	}
	for _, root := range p.Library.Roots {
		if i := slices.IndexFunc(candidates, func(k *Package) bool { return p.WS.Abs(k.Dir) == p.WS.Abs(root+"/"+k.Name) }); i >= 0 {
			return candidates[i]
		}
	}
	return nil
}

func (p *Sources) linkInto(k *Package, u scan.Use) Link {
	if m := k.byName[u.Module]; m != nil {
		return p.linkTo(m, u)
	}
	d := p.imports.Unresolved(u.Pos, "no module %s in the package %s", u.Module, k.Name).
		Hintf("add %s and %s to %s, or correct the name", u.Module+project.ImplementationExt, u.Module+project.InterfaceExt, k.Dir)
	p.suggest(d, u.Pkg, u.Module, slices.Collect(maps.Keys(k.byName)))
	if file := workspace.Join(k.Dir, u.Module+project.ImplementationExt); p.WS.Exists(file) {
		d.Hintf("%s", cmp.Or(p.WS.LeftOut(project.Language, file), file+" does not look like Albatross"))
	} else if maker := p.imports.MakerIn(k.Dir, path.Base(file)); maker != "" {
		d.Causef("%s", maker)
	}
	inBase := slices.ContainsFunc(p.ByName[project.BasePackage], func(base *Package) bool { return base.byName[u.Module] != nil })
	if base := (scan.Name{Pkg: project.BasePackage, Module: u.Module}); u.Pkg == "" && k.Name != project.BasePackage && (inBase || u.Module == project.CoreModule || p.Library.find(base) != nil) {
		d.Hintf("did you mean %s? A name without a package is always of the file's own", base)
	}
	return Link{Use: u}
}

func (p *Sources) linkTo(m *Module, u scan.Use) Link {
	if m.Iface == nil {
		p.WS.Diags.Errorf(u.Pos, "%s has no interface, so it cannot be used", u).
			Hintf("write %si; it may be empty", m.Impl.Path)
	}
	if u.Pkg != "" {
		m.Pkg.NameInSources = true
	}
	return Link{Use: u, To: m.Iface}
}

func (p *Sources) linkOverride(from *Package, u scan.Use, o lang.Override) Link {
	m := p.byStem[o.Stem]
	switch {
	case m == nil && u.Pkg == "":
		return Link{Use: u, Label: o.Label}
	case m == nil:
		return Link{Use: u, Label: o.Label, To: p.Library.find(u.Name), Outside: true}
	case u.Within(from.Name) != scan.Name{Pkg: m.Pkg.Name, Module: m.Stem}:
		p.WS.Diags.Errorf(u.Pos, "a directive resolves %s to %s, which is the module %s", u, o.Label, m.Name).
			Hintf("alba finds a module by its name: correct the directive, or name that package with %s", project.PackageDirective)
		return Link{Use: u}
	}
	return p.linkTo(m, u)
}

// ReportNotInstalled reports a use that leads outside the workspace, and to nothing.
func (p *Sources) ReportNotInstalled(u scan.Use) {
	if dir := p.Library.dir(u.Pkg); dir != "" {
		d := p.imports.Unresolved(u.Pos, "no module %s in the package %s, installed in %s", u.Module, u.Pkg, dir).
			Hintf("a module that is used needs an interface there: %s", u.Module+project.InterfaceExt)
		p.suggest(d, u.Pkg, u.Module, lang.Roots{dir}.Names(p.WS.Host, project.InterfaceExt))
		return
	}
	d := p.imports.Unresolved(u.Pos, "no package %s in the workspace or in a search root", u.Pkg).
		Hintf("%s", p.imports.Absent(u.Pkg, fmt.Sprintf("install it, or give the directory that holds %s/ with -I or in %s", u.Pkg, project.LibraryVariable)))
	if beside := filepath.Join(p.WS.Root, "..", u.Pkg, u.Module+project.InterfaceExt); p.WS.Host.Stat(beside).IsFile() {
		d.Hintf("../%s lies outside the workspace: verify it there and give -I .., or %s", u.Pkg, lang.WidenRoot)
	}
	// A package is suggested only if it has the module.
	p.suggest(d, "", u.Pkg, slices.DeleteFunc(slices.AppendSeq(p.Library.Roots.Names(p.WS.Host, ""), maps.Keys(p.ByName)), func(other string) bool {
		return !slices.ContainsFunc(p.ByName[other], func(k *Package) bool { return k.byName[u.Module] != nil }) &&
			!p.WS.Host.Stat(filepath.Join(p.Library.dir(other), u.Module+project.InterfaceExt)).IsFile()
	}))
}

// linkInstalled resolves the uses of installed interfaces, and reports whether one leads back into the workspace.
func (p *Sources) linkInstalled() (leadsBack bool) {
	for len(p.Library.unlinked) > 0 {
		s := p.Library.unlinked[0]
		p.Library.unlinked = p.Library.unlinked[1:]
		for _, u := range s.Uses {
			l := Link{Use: u}
			if candidates := p.ByName[u.Pkg]; len(candidates) == 0 {
				l.To = p.Library.find(u.Within(s.Name.Pkg))
			} else if k := p.choose(candidates); k != nil && k.byName[u.Module] != nil && k.byName[u.Module].Iface != nil {
				l.To, leadsBack = k.byName[u.Module].Iface, true
			} else {
				s.broken, leadsBack = p.WS.Diags.Errorf(u.Pos, "this installed interface uses %s, but the workspace has no one package %s that offers it", u, u.Pkg).
					Hintf("a package of the workspace hides an installed one of its name: complete, rename or exclude it"), true
			}
			s.Links = append(s.Links, l)
		}
	}
	return leadsBack
}

func (s *File) addImplied() {
	for _, first := range s.Links {
		if first.To == nil || first.To.owner != nil {
			continue
		}
		for _, through := range graph.Closure([]*File{first.To}, (*File).Installed) {
			if through.broken != nil {
				through.broken.For(s.Path)
			}
		}
		for _, to := range lang.LeadsBack(first.To, (*File).Interfaces, func(s *File) bool { return s.owner != nil }) {
			if !slices.Contains(s.Implied, to.owner) {
				s.Implied = append(s.Implied, to.owner)
				s.owner.Imports = append(s.owner.Imports, graph.Import{
					Name: first.String(), Pos: first.Pos, From: s.Path, To: to.Path, Module: &to.owner.Module, Implied: true,
				})
			}
		}
	}
}

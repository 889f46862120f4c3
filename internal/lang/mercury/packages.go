package mercury

import (
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A library becomes an archive and a .init file. It is a package, or a top module with all that it leads to.
type library struct {
	name, dir string
	pos       diag.Pos
	declared  *scan.Module // its package file, if it has one

	members []*unit
	parent  *library // of a sub-package
	private bool     // included in its parent's implementation
	subs    []*library
	imports []*library
	labels  []string // imported packages of other repositories

	contents []*unit // what the archive holds
}

func (s *sources) addPackage(file string, declared *scan.Module) {
	l := &library{name: declared.Text, dir: path.Dir(file), pos: declared.Pos, declared: declared}
	if twin := s.packageIn(l.dir, l.name); twin != nil {
		s.ws.Diags.Errorf(l.pos, "the package %s is declared in %s too", l.name, twin.pos.File).Hintf("rename or remove one")
		return
	}
	s.addLibrary(l)
}

func (s *sources) addLibrary(l *library) *library {
	s.libraries, s.packages[l.name] = append(s.libraries, l), append(s.packages[l.name], l)
	return l
}

func (s *sources) packageIn(dir, name string) *library {
	if i := slices.IndexFunc(s.packages[name], func(l *library) bool { return l.dir == dir }); i >= 0 {
		return s.packages[name][i]
	}
	return nil
}

// nearestPackages looks only at package files.
func (s *sources) nearestPackages(dir, name string) []*library {
	return least(s.packages[name], func(l *library) int {
		if l.declared == nil {
			return -1
		}
		return distance(dir, l.dir)
	})
}

func (s *sources) resolvePackages() {
	declared := slices.Clone(s.libraries)
	for _, l := range declared {
		if parents := s.nearestPackages(l.dir, scan.Parent(l.name)); len(parents) > 0 {
			l.parent = parents[0]
		}
	}
	for _, l := range declared {
		for _, name := range l.declared.Includes {
			s.addMember(l, name)
		}
	}
	for _, l := range declared {
		for _, name := range l.declared.Packages {
			if imported, label := s.importPackage(l, name); label != "" {
				l.labels = append(l.labels, label)
			} else if keeper := imported.hiddenFrom(l); keeper != nil {
				s.ws.Diags.Errorf(name.Pos, "the package %s is private to %s", name.Text, keeper.name).Hintf("include it in the interface of %s", keeper.pos.File)
			} else if imported != nil {
				l.imports = append(l.imports, imported)
			}
		}
	}
	for _, u := range s.units {
		for _, m := range u.Modules {
			for _, name := range m.Packages {
				s.ws.Diags.Errorf(name.Pos, "mmc does not know import_package and use_package").Hintf("move this into a package file that includes %s", u.name())
			}
		}
	}
	s.adoptLibraries()
}

// addMember follows one name of an include_module: a module in or below the package's directory, or a sub-package.
func (s *sources) addMember(l *library, name scan.Name) {
	below := least(s.byName[name.Text], func(m *module) int {
		if _, ok := workspace.Below(l.dir, m.unit.path); !ok || m.parent != nil {
			return -1
		}
		return distance(l.dir, m.unit.dir.path)
	})
	subs := slices.DeleteFunc(slices.Concat(s.packages[name.Text], s.packages[l.name+"."+name.Text]), func(sub *library) bool { return sub.parent != l })
	for _, sub := range subs {
		sub.private, l.subs = !name.Public, append(l.subs, sub)
	}
	// A module of that name may be the sub-package's own.
	if len(subs) > 0 && (len(below) == 0 || slices.ContainsFunc(subs[0].declared.Includes, func(n scan.Name) bool { return n.Text == name.Text })) {
		return
	}
	m := s.choose(name.Text, name.Pos, below, renameOrExclude)
	switch {
	case m == nil:
		lang.Unresolved(s.ws, language, name.Pos, "no top-level module %s in or below %s, and no sub-package of that name", name.Text, l.dir).
			Hintf("add it there, or remove it from this list; submodules come with their parents")
	case m.unit.owner != nil:
		s.ws.Diags.Errorf(name.Pos, "%s is a member of the package %s already", name.Text, m.unit.owner.name).
			Hintf("list it once; %s does now", m.unit.owner.pos.File)
	default:
		for _, u := range withSubmodules(m.unit) {
			u.owner, u.private, l.members = l, !name.Public, append(l.members, u)
		}
	}
}

func withSubmodules(units ...*unit) []*unit {
	return graph.Closure(units, func(u *unit) []*unit { return u.children })
}

// within reports whether l, which may be nil, is outer or a sub-package of it.
func (l *library) within(outer *library) bool {
	for l != nil && l != outer {
		l = l.parent
	}
	return l != nil
}

// hiddenFrom returns the package that keeps l from the members of another, or nil.
func (l *library) hiddenFrom(importer *library) *library {
	for ; l != nil; l = l.parent {
		if l.private && !importer.within(l.parent) {
			return l.parent
		}
	}
	return nil
}

// hiddenFrom returns the package that keeps u from an importer, or nil.
func (u *unit) hiddenFrom(importer *unit) *library {
	if u.private && !importer.owner.within(u.owner) {
		return u.owner
	}
	return u.owner.hiddenFrom(importer.owner)
}

// importsPackageOf reports whether other is in a package that u's package or flags name.
func (u *unit) importsPackageOf(other *unit) bool {
	libraries := slices.Concat(u.libraries, u.dir.libraries)
	if u.owner != nil {
		libraries = append(libraries, u.owner.imports...)
	}
	return slices.ContainsFunc(libraries, func(l *library) bool {
		return other.owner.within(l) || l.declared == nil && l.dir == other.dir.path
	})
}

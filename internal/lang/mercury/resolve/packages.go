package resolve

import (
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A Library becomes an archive and a .init file. It is a package, or a top module with all that it leads to.
type Library struct {
	Name, Dir string
	Pos       diag.Pos
	Declared  *scan.Module // its package file, if it has one

	Members []*Unit
	parent  *Library // of a sub-package
	private bool     // included in its parent's implementation
	subs    []*Library
	imports []*Library
	Labels  []string // imported packages of other repositories

	Contents []*Unit       // what the archive holds
	Home     *Directory    // whose flags it is linked with, if it has contents
	Flags    options.Flags // besides those
	Data     []string      // the workspace's files that they name
}

func (s *Sources) addPackage(file string, declared *scan.Module) {
	l := &Library{Name: declared.Text, Dir: path.Dir(file), Pos: declared.Pos, Declared: declared}
	if twin := s.packageIn(l.Dir, l.Name); twin != nil {
		s.WS.Diags.Errorf(l.Pos, "the package %s is declared in %s too", l.Name, twin.Pos.File).Hintf("rename or remove one")
		return
	}
	s.addLibrary(l)
}

func (s *Sources) addLibrary(l *Library) *Library {
	s.Libraries, s.packages[l.Name] = append(s.Libraries, l), append(s.packages[l.Name], l)
	return l
}

func (s *Sources) packageIn(dir, name string) *Library {
	if i := slices.IndexFunc(s.packages[name], func(l *Library) bool { return l.Dir == dir }); i >= 0 {
		return s.packages[name][i]
	}
	return nil
}

// nearestPackages looks only at package files.
func (s *Sources) nearestPackages(dir, name string) []*Library {
	return least(s.packages[name], func(l *Library) int {
		if l.Declared == nil {
			return -1
		}
		return distance(dir, l.Dir)
	})
}

func (s *Sources) resolvePackages() {
	declared := slices.Clone(s.Libraries)
	for _, l := range declared {
		if parents := s.nearestPackages(l.Dir, scan.Parent(l.Name)); len(parents) > 0 {
			l.parent = parents[0]
		}
	}
	for _, l := range declared {
		for _, name := range l.Declared.Includes {
			s.addMember(l, name)
		}
	}
	for _, l := range declared {
		for _, name := range l.Declared.Packages {
			if imported, label := s.importPackage(l, name); label != "" {
				l.Labels = append(l.Labels, label)
			} else if keeper := imported.hiddenFrom(l); keeper != nil {
				s.WS.Diags.Errorf(name.Pos, "the package %s is private to %s", name.Text, keeper.Name).Hintf("include it in the interface of %s", keeper.Pos.File)
			} else if imported != nil {
				l.imports = append(l.imports, imported)
			}
		}
	}
	for _, u := range s.Units {
		for _, m := range u.Modules {
			for _, name := range m.Packages {
				s.WS.Diags.Errorf(name.Pos, "mmc does not know import_package and use_package").Hintf("move this into a package file that includes %s", u.Name())
			}
		}
	}
	s.adoptLibraries()
}

// addMember follows one name of an include_module: a module in or below the package's directory, or a sub-package.
func (s *Sources) addMember(l *Library, name scan.Name) {
	below := least(s.byName[name.Text], func(m *module) int {
		if _, ok := workspace.Below(l.Dir, m.Unit.Path); !ok || m.Parent != nil {
			return -1
		}
		return distance(l.Dir, m.Unit.Dir.Path)
	})
	subs := slices.DeleteFunc(slices.Concat(s.packages[name.Text], s.packages[l.Name+"."+name.Text]), func(sub *Library) bool { return sub.parent != l })
	for _, sub := range subs {
		sub.private, l.subs = !name.Public, append(l.subs, sub)
	}
	// A module of that name may be the sub-package's own.
	if len(subs) > 0 && (len(below) == 0 || slices.ContainsFunc(subs[0].Declared.Includes, func(n scan.Name) bool { return n.Text == name.Text })) {
		return
	}
	m := s.choose(name.Text, name.Pos, below, renameOrExclude)
	switch {
	case m == nil:
		s.imports.Unresolved(name.Pos, "no top-level module %s in or below %s, and no sub-package of that name", name.Text, l.Dir).
			Hintf("add it there, or remove it from this list; submodules come with their parents")
	case m.Unit.owner != nil:
		s.WS.Diags.Errorf(name.Pos, "%s is a member of the package %s already", name.Text, m.Unit.owner.Name).
			Hintf("list it once; %s does now", m.Unit.owner.Pos.File)
	default:
		for _, u := range withSubmodules(m.Unit) {
			u.owner, u.private, l.Members = l, !name.Public, append(l.Members, u)
		}
	}
}

func withSubmodules(units ...*Unit) []*Unit {
	return graph.Closure(units, func(u *Unit) []*Unit { return u.children })
}

// within reports whether l, which may be nil, is outer or a sub-package of it.
func (l *Library) within(outer *Library) bool {
	for l != nil && l != outer {
		l = l.parent
	}
	return l != nil
}

// hiddenFrom returns the package that keeps l from the members of another, or nil.
func (l *Library) hiddenFrom(importer *Library) *Library {
	for ; l != nil; l = l.parent {
		if l.private && !importer.within(l.parent) {
			return l.parent
		}
	}
	return nil
}

// hiddenFrom returns the package that keeps u from an importer, or nil.
func (u *Unit) hiddenFrom(importer *Unit) *Library {
	if u.private && !importer.owner.within(u.owner) {
		return u.owner
	}
	return u.owner.hiddenFrom(importer.owner)
}

// importsPackageOf reports whether other is in a package that u's package or flags name.
func (u *Unit) importsPackageOf(other *Unit) bool {
	libraries := slices.Concat(u.libraries, u.Dir.libraries)
	if u.owner != nil {
		libraries = append(libraries, u.owner.imports...)
	}
	return slices.ContainsFunc(libraries, func(l *Library) bool {
		return other.owner.within(l) || l.Declared == nil && l.Dir == other.Dir.Path
	})
}

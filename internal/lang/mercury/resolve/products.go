package resolve

import (
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
)

// A Program is a module that exports main/2, with all that is linked to it.
type Program struct {
	Main      *Unit
	Units     []*Unit
	Libraries []*Library
	// Extra are the submodules that no import leads to, from main or a library's contents.
	Extra []*Unit
	// Data are the workspace's files that its flags name.
	Data []string
}

// Reach returns all that is linked with the given units and libraries: imports, submodules and whole packages.
func Reach(units []*Unit, libraries []*Library) ([]*Unit, []*Library) {
	type node struct {
		unit    *Unit
		library *Library
	}
	nodes := func(units []*Unit, libraries []*Library) []node {
		all := make([]node, 0, len(units)+len(libraries))
		for _, u := range units {
			all = append(all, node{unit: u})
		}
		for _, l := range libraries {
			if l != nil {
				all = append(all, node{library: l})
			}
		}
		return all
	}
	reached := graph.Closure(nodes(units, libraries), func(n node) []node {
		if l := n.library; l != nil {
			return nodes(l.Members, slices.Concat(l.subs, l.imports))
		}
		u := n.unit
		return nodes(slices.Concat(u.Imports, u.children), slices.Concat(u.libraries, u.Dir.libraries, []*Library{u.owner}))
	})
	units, libraries = nil, nil
	for _, n := range reached {
		if n.unit != nil {
			units = append(units, n.unit)
		} else {
			libraries = append(libraries, n.library)
		}
	}
	return units, libraries
}

func (s *Sources) findProducts() {
	for i := 0; i < len(s.Libraries); i++ { // the flags of one may name another
		s.fillLibrary(s.Libraries[i])
	}
	for _, u := range s.Units {
		if u.Main == nil {
			continue
		}
		p := &Program{Main: u}
		p.Units, p.Libraries = Reach([]*Unit{u}, nil)
		s.checkWhole("program "+u.Main.Text, u.Main.Pos, p.Units)
		p.Extra = Uncovered(p.Units, []*Unit{u}, p.Libraries)
		s.Programs = append(s.Programs, p)
	}
}

// Uncovered returns enough of the units that imports lead to all of them, from those, the roots and the libraries.
func Uncovered(units, roots []*Unit, libraries []*Library) []*Unit {
	covered := map[*Unit]bool{}
	cover := func(roots ...*Unit) {
		graph.Closure(roots, func(u *Unit) []*Unit {
			if covered[u] {
				return nil
			}
			covered[u] = true
			return u.Imports
		})
	}
	cover(roots...)
	for _, l := range libraries {
		cover(l.Contents...)
	}
	var extra []*Unit
	for _, u := range units {
		if !covered[u] {
			extra = append(extra, u)
			cover(u)
		}
	}
	return extra
}

// fillLibrary puts into the archive its members, its sub-packages, and what they need that is in no other package.
func (s *Sources) fillLibrary(l *Library) {
	var members []*Unit
	for _, inner := range graph.Closure([]*Library{l}, func(l *Library) []*Library { return l.subs }) {
		members = append(members, inner.Members...)
	}
	l.Contents = SortUnits(graph.Closure(members, func(u *Unit) []*Unit {
		return slices.DeleteFunc(slices.Concat(u.Imports, u.children), func(dep *Unit) bool {
			return dep.owner != nil && dep.owner != u.owner || dep.Dir != u.Dir && u.importsPackageOf(dep)
		})
	}))
	if len(members) > 0 {
		l.Home = members[0].Dir
		l.Flags, _ = s.takeLibraries(l.Home, s.reader.ModuleFlags(l.Home.Settings, l.Name))
	}
	s.checkWhole("library "+l.Name, l.Pos, l.Contents)
}

// checkWhole reports what the linker would refuse: two modules of one name, or two that export main/2.
func (s *Sources) checkWhole(what string, pos diag.Pos, units []*Unit) {
	var main *Unit
	byName := make(map[string]*Unit, len(units))
	for _, u := range units {
		if first := byName[u.Name()]; first != nil {
			s.WS.Diags.Errorf(pos, "the %s has two modules called %s: %s and %s", what, u.Name(), first.Path, u.Path).
				Hintf("rename one, or make all imports mean the same one with a resolve directive")
		}
		byName[u.Name()] = u
		if u.Main != nil && main == nil {
			main = u
		} else if u.Main != nil {
			s.WS.Diags.Errorf(pos, "two modules of the %s export main/2: %s and %s", what, main.Main.Text, u.Main.Text).
				Notef("%s", main.Main.Pos).Notef("%s", u.Main.Pos).Hintf("move what they share into a module without main/2")
		}
	}
}

// Direct returns the units whose full interfaces mmc reads for u: its ancestors, and what it and they import.
func (u *Unit) Direct() []*Unit {
	var units []*Unit
	for m := u.Declared[0]; m != nil; m = m.Parent {
		units = append(units, m.Unit.Imports...)
	}
	return SortUnits(slices.DeleteFunc(units, func(other *Unit) bool { return other == u }))
}

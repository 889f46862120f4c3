package mercury

import (
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
)

// A program is a module that exports main/2, with all that is linked to it.
type program struct {
	main      *unit
	units     []*unit
	libraries []*library
	// extra are the submodules that no import leads to, from main or a library's contents.
	extra []*unit
}

// reach returns all that is linked with the given units and libraries: imports, submodules and whole packages.
func reach(units []*unit, libraries []*library) ([]*unit, []*library) {
	type node struct {
		unit    *unit
		library *library
	}
	nodes := func(units []*unit, libraries []*library) []node {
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
			return nodes(l.members, slices.Concat(l.subs, l.imports))
		}
		u := n.unit
		return nodes(slices.Concat(u.imports, u.children), slices.Concat(u.libraries, u.dir.libraries, []*library{u.owner}))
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

func (s *sources) findProducts() {
	for _, l := range s.libraries {
		s.fillLibrary(l)
	}
	for _, u := range s.units {
		if u.Main == nil {
			continue
		}
		p := &program{main: u}
		p.units, p.libraries = reach([]*unit{u}, nil)
		s.checkWhole("program "+u.Main.Text, u.Main.Pos, p.units)
		p.extra = uncovered(p.units, []*unit{u}, p.libraries)
		s.programs = append(s.programs, p)
	}
}

// uncovered returns enough of the units that imports lead to all of them, from those, the roots and the libraries.
func uncovered(units, roots []*unit, libraries []*library) []*unit {
	covered := map[*unit]bool{}
	cover := func(roots ...*unit) {
		graph.Closure(roots, func(u *unit) []*unit {
			if covered[u] {
				return nil
			}
			covered[u] = true
			return u.imports
		})
	}
	cover(roots...)
	for _, l := range libraries {
		cover(l.contents...)
	}
	var extra []*unit
	for _, u := range units {
		if !covered[u] {
			extra = append(extra, u)
			cover(u)
		}
	}
	return extra
}

// fillLibrary puts into the archive its members, its sub-packages, and what they need that is in no other package.
func (s *sources) fillLibrary(l *library) {
	var members []*unit
	for _, inner := range graph.Closure([]*library{l}, func(l *library) []*library { return l.subs }) {
		members = append(members, inner.members...)
	}
	l.contents = sortUnits(graph.Closure(members, func(u *unit) []*unit {
		return slices.DeleteFunc(slices.Concat(u.imports, u.children), func(dep *unit) bool {
			return dep.owner != nil && dep.owner != u.owner || dep.dir != u.dir && u.importsPackageOf(dep)
		})
	}))
	s.checkWhole("library "+l.name, l.pos, l.contents)
}

// checkWhole reports what the linker would refuse: two modules of one name, or two that export main/2.
func (s *sources) checkWhole(what string, pos diag.Pos, units []*unit) {
	var main *unit
	byName := make(map[string]*unit, len(units))
	for _, u := range units {
		if first := byName[u.name()]; first != nil {
			s.ws.Diags.Errorf(pos, "the %s has two modules called %s: %s and %s", what, u.name(), first.path, u.path).
				Hintf("rename one, or make all imports mean the same one with a resolve directive")
		}
		byName[u.name()] = u
		if u.Main != nil && main == nil {
			main = u
		} else if u.Main != nil {
			s.ws.Diags.Errorf(pos, "two modules of the %s export main/2: %s and %s", what, main.Main.Text, u.Main.Text).
				Notef("%s", main.Main.Pos).Notef("%s", u.Main.Pos).Hintf("move what they share into a module without main/2")
		}
	}
}

// data returns the workspace files that the link flags of a program name.
func (s *sources) data(p *program) []string {
	files := s.linkInputs(p.main.dir, p.main.flags)
	seen := map[*directory]bool{}
	for _, u := range p.units {
		if !seen[u.dir] {
			seen[u.dir], files = true, append(files, s.linkInputs(u.dir, u.dir.flags)...)
		}
	}
	return sortStrings(files)
}

// direct returns the units whose full interfaces mmc reads for u: its ancestors, and what it and they import.
func (u *unit) direct() []*unit {
	var units []*unit
	for m := u.modules[0]; m != nil; m = m.parent {
		units = append(units, m.unit.imports...)
	}
	return sortUnits(slices.DeleteFunc(units, func(other *unit) bool { return other == u }))
}

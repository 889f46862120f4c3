package resolve

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A candidate is a module that a Require might mean.
type candidate struct {
	name   string
	file   string
	module *Module // nil if it is compiled already

	// For a compiled one, whose place does not depend on who asks:
	library  string
	rank     int
	implicit bool
}

// An index holds the modules of a workspace.
type index struct {
	byName map[string][]*candidate
	byLast map[string][]*candidate
}

func newIndex() *index {
	return &index{byName: map[string][]*candidate{}, byLast: map[string][]*candidate{}}
}

func (x *index) add(c *candidate) {
	x.byName[c.name] = append(x.byName[c.name], c)
	x.byLast[qualid.Last(c.name)] = append(x.byLast[qualid.Last(c.name)], c)
}

// A resolver finds modules as a compiler does that was started with one set of options.
// It looks in the options' own load path, then among the other projects, then among the installed libraries.
type resolver struct {
	*project.Options
	dialect   project.Dialect
	project   *project.Project
	index     *index
	outside   []*candidate // compiled modules under bindings that leave the workspace
	installed *installed   // nil if the installed libraries cannot be seen
	hidden    *Module      // one that does not count

	places  map[string]*project.Place
	answers map[question]answer
}

type question struct {
	from, name string
	core       bool
}

// An answer has no candidate if nothing matches, and several if the compiler would refuse to choose.
type answer []*candidate

// A match is a candidate with its rank in a tier: the lower, the earlier the compiler finds it.
type match struct {
	*candidate
	rank int
}

func (r *resolver) resolve(req *scan.Request) answer {
	q := question{req.From, req.Name, req.Core}
	found, known := r.answers[q]
	if !known {
		if r.answers == nil {
			r.answers = map[question]answer{}
		}
		from, name := r.spelling(req)
		if found = r.search(from, name); len(found) == 0 && from == "" && r.dialect.Renamed {
			found = r.search("Stdlib", name)
		}
		r.answers[q] = found
	}
	return found
}

// spelling replaces the old name of the standard library, as Rocq 9 does.
func (r *resolver) spelling(req *scan.Request) (from, name string) {
	from, name = req.From, req.Name
	if r.dialect.Renamed {
		library := "Stdlib"
		if req.Core {
			library = "Corelib"
		}
		if qualid.HasPrefix(from, "Coq") && from != "" {
			from = library + from[len("Coq"):]
		} else if from == "" && strings.HasPrefix(name, "Coq.") {
			name = library + name[len("Coq"):]
		}
	}
	return from, name
}

func (r *resolver) search(from, name string) answer {
	full := qualid.Join(from, name)
	exact := func(c *candidate, _ bool) bool { return c.name == full }
	if found := r.tiers(r.index.byName[full], qualid.First(full), exact); len(found) > 0 {
		return found
	}
	// An installed exact match beats a partial one here, and these names are installed wherever there is a compiler.
	if r.installed == nil && !r.Boot && project.IsStandard(qualid.First(full)) && from == "" && strings.Contains(full, ".") {
		return nil
	}
	suffix := "." + name
	partial := func(c *candidate, implicit bool) bool {
		if from == "" {
			return implicit && strings.HasSuffix(c.name, suffix)
		}
		return endsUnder(c.name, from, name)
	}
	return r.tiers(r.index.byLast[qualid.Last(name)], cmp.Or(qualid.First(from), r.dialect.CoreName()), partial)
}

// endsUnder reports whether "From from Require name" can mean a module.
func endsUnder(module, from, name string) bool {
	return qualid.HasPrefix(module, from) && strings.HasSuffix(module[len(from):], "."+name)
}

// tiers returns the matches of the first tier that has any.
func (r *resolver) tiers(sources []*candidate, library string, matches func(c *candidate, implicit bool) bool) answer {
	var own, neighbours, system []match
	for _, c := range sources {
		if !matches(c, true) || c.module != nil && c.module == r.hidden {
			continue
		}
		if p := r.placeOf(c); p != nil {
			if matches(c, p.Implicit) {
				own = append(own, match{c, -p.Binding})
			}
		} else if (c.module == nil || c.module.Project != r.project) && matches(c, false) {
			neighbours = append(neighbours, match{c, 0})
		}
	}
	for _, c := range r.outside {
		if matches(c, c.implicit) {
			own = append(own, match{c, c.rank})
		}
	}
	if len(own) > 0 {
		return r.choose(own)
	}
	neighbours, distance := r.inScope(neighbours)
	if distance < hidden || r.installed == nil || r.Boot {
		return r.choose(neighbours)
	}
	for _, c := range r.installed.library(library) {
		if matches(c, c.implicit) {
			system = append(system, match{c, c.rank})
		}
	}
	if len(system) == 0 {
		return r.choose(neighbours)
	}
	return r.choose(system)
}

// choose settles a tie between roots as Coq 8 does. Rocq 9 settles none.
func (r *resolver) choose(matches []match) answer {
	var found answer
	for _, m := range matches {
		if r.dialect.Strict || !slices.ContainsFunc(matches, func(other match) bool { return other.rank < m.rank }) {
			found = append(found, m.candidate)
		}
	}
	return found
}

// placeOf returns where the own load path has a source, if it has it under the name that it is compiled with.
func (r *resolver) placeOf(c *candidate) *project.Place {
	dir := path.Dir(c.file)
	p, known := r.places[dir]
	if !known {
		if found, ok := r.Place(dir); ok && workspace.Inside(dir) {
			p = &found
		}
		if r.places == nil {
			r.places = map[string]*project.Place{}
		}
		r.places[dir] = p
	}
	if p == nil || c.file == "" || strings.TrimSuffix(strings.TrimSuffix(c.name, qualid.Last(c.name)), ".") != p.Logical {
		return nil
	}
	return p
}

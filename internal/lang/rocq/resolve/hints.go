package resolve

import (
	"cmp"
	"fmt"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// explain returns the cause of a miss, and its remedy. Misses with one cause get the same words.
func (b *binder) explain(q miss) string {
	for _, cause := range []func(miss) string{b.otherVersion, b.notAModule, b.notYetThere, b.inNoProject, b.misspelt, b.notInLibrary} {
		if hint := cause(q); hint != "" {
			return hint
		}
	}
	library := qualid.First(q.full())
	if !q.qualified() {
		return "nothing in the load path has that name: install its library, and name that with From"
	}
	return cmp.Or(
		b.imports.Sibling(library, project.FileNames, func(data []byte) bool { return project.Binds(data, library) }),
		b.imports.Absent(library, fmt.Sprintf("the library %s is not installed: install it, or for Bazel name its package with a rocq_prefix directive", library)))
}

func (q miss) full() string    { return qualid.Join(q.from, q.name) }
func (q miss) file() string    { return qualid.Last(q.name) + ".v" }
func (q miss) qualified() bool { return strings.Contains(q.full(), ".") }

// fits reports whether a request could mean the module with a full name.
func (q miss) fits(full string) bool {
	return qualid.HasPrefix(full, q.from) && strings.HasSuffix("."+full[len(q.from):], "."+q.name)
}

// aimsAt reports whether a request names a module under a binding, as far as its spelling tells.
func (q miss) aimsAt(bound project.Binding) bool {
	return bound.Logical != "" && (qualid.HasPrefix(q.full(), bound.Logical) || q.from != "" && qualid.HasPrefix(bound.Logical, q.from))
}

func (b *binder) otherVersion(q miss) string {
	library := qualid.First(q.full())
	switch {
	case q.installed == nil || library != "Stdlib" && library != "Corelib" || b.ownerOfPrefix(library) != nil:
	case !q.dialect.Renamed:
		return fmt.Sprintf("these sources are written for Rocq 9, and the compiler is Coq %s, whose library is called Coq: put Rocq 9 first on PATH", q.installed.Version)
	case len(q.installed.library(library)) == 0:
		return "Rocq 9 comes without its standard library: install it (apt install libcoq-stdlib, or opam install rocq-stdlib)"
	}
	return ""
}

// notAModule finds a file that would answer if it were compiled, and names the project that should list it.
func (b *binder) notAModule(q miss) string {
	files := b.named(q.file())
	for _, p := range b.Projects {
		for _, bound := range p.Options.Bindings {
			// The walk has not been everywhere.
			if rest, ok := strings.CutPrefix(q.full(), bound.Logical); ok && qualid.HasPrefix(q.full(), bound.Logical) {
				if file := path.Join(bound.Dir, qualid.Path(rest)+".v"); workspace.Inside(file) && b.WS.Exists(file) {
					files = append(files, file)
				}
			}
		}
	}
	for _, file := range files {
		var lister *project.Project
		for _, p := range b.Projects {
			_, bound := p.Options.Place(path.Dir(file))
			bound = bound && (p.Lists() || b.WS.LeftOut(project.Language, file) != "")
			if bound && b.byFile[file] == nil && q.fits(p.Options.ModuleName(file)) && (p == q.project || q.qualified()) &&
				(lister == nil || p.Nearness(file) > lister.Nearness(file)) {
				lister = p
			}
		}
		if lister != nil {
			return cmp.Or(b.WS.LeftOut(project.Language, file), fmt.Sprintf("%s is not built: list it in %s", file, lister.File))
		}
	}
	return ""
}

// notYetThere looks into the bound directories that should hold the module.
func (b *binder) notYetThere(q miss) string {
	for _, p := range append([]*project.Project{q.project}, b.Projects...) {
		for _, bound := range p.Options.Bindings {
			short := p == q.project && q.from == "" && (bound.Implicit || bound.Logical == "")
			if !q.aimsAt(bound) && !short {
				continue
			}
			if !workspace.Inside(bound.Dir) {
				if hint := b.outside(q, bound); hint != "" {
					return hint
				}
			} else if hint := b.imports.Maker(bound.Dir, q.file()); hint != "" {
				return hint
			} else if hint := b.imports.Hollow(bound.Dir); hint != "" && (q.aimsAt(bound) || !q.qualified()) {
				return hint
			} else if rest, ok := strings.CutPrefix(q.full(), bound.Logical+"."); ok {
				if hint := b.imports.Submodule(path.Join(bound.Dir, qualid.Path(rest))); hint != "" {
					return hint
				}
			}
		}
	}
	return ""
}

func (b *binder) outside(q miss, bound project.Binding) string {
	shown := workspace.Rel(b.WS.Root, bound.Dir)
	switch {
	case !b.WS.Host.Stat(bound.Dir).IsDir() && q.aimsAt(bound):
		return fmt.Sprintf("%s is bound to %s, which does not exist: put the library there", bound.Logical, shown)
	case slices.ContainsFunc(b.WS.Host.Tree(bound.Dir, q.file()), func(file string) bool { return !workspace.Inside(b.WS.Locate(".", file)) }):
		return fmt.Sprintf("%s lies outside the workspace, and has no objects beside its sources: run nyala build --editor in it, or %s", shown, lang.WidenRoot)
	}
	return ""
}

// inNoProject finds a source that no binding reaches, and whose path is like the request.
func (b *binder) inNoProject(q miss) string {
	for _, file := range b.named(q.file()) {
		bound := slices.ContainsFunc(b.Projects, func(p *project.Project) bool { _, ok := p.Options.Place(path.Dir(file)); return ok && p.Lists() })
		dirs := strings.Split(strings.ToLower(path.Dir(file)), "/")
		parts := strings.Split(strings.ToLower(q.full()), ".")
		alike := slices.ContainsFunc(parts[:len(parts)-1], func(part string) bool {
			return slices.ContainsFunc(dirs, func(dir string) bool { return strings.Contains(strings.ReplaceAll(dir, "-", ""), part) })
		})
		if !bound && b.byFile[file] == nil && (alike || !q.qualified()) && b.plainlyRocq(file) {
			home, remedy := b.homeOf(file)
			if home == "." {
				return "a source of that name belongs to no project: " + cmp.Or(remedy, "write a _CoqProject")
			}
			return fmt.Sprintf("%s/ has a source of that name, and belongs to no project: %s", home, cmp.Or(remedy, "give it a _CoqProject"))
		}
	}
	return ""
}

// pool yields the modules that a request could have meant: the workspace's, and those of the library that it names.
func (b *binder) pool(q miss) iter.Seq[*candidate] {
	return func(yield func(*candidate) bool) {
		lists := [][]*candidate{q.outside}
		for _, m := range b.Modules {
			lists = append(lists, b.index.byName[m.Name])
		}
		if q.installed != nil && q.qualified() {
			lists = append(lists, q.installed.library(qualid.First(q.full())))
		}
		for _, c := range slices.Concat(lists...) {
			if !yield(c) {
				return
			}
		}
	}
}

// misspelt suggests a module only if the request would find it after one small change, or if it has the same name in the same library.
func (b *binder) misspelt(q miss) string {
	last, library := qualid.Last(q.name), qualid.First(q.full())
	stem := strings.TrimSuffix(q.name, last)
	names := func(part func(string) string, fits func(*candidate) bool) iter.Seq[string] {
		return func(yield func(string) bool) {
			b.pool(q)(func(c *candidate) bool { return !fits(c) || yield(part(c.name)) })
		}
	}
	var found answer
	if near, ok := b.imports.Nearest(last, names(qualid.Last, func(c *candidate) bool {
		return miss{from: q.from, name: stem + qualid.Last(c.name)}.fits(c.name) && qualid.Last(c.name) != last
	})); ok {
		found = q.resolve(&scan.Request{From: q.from, Name: stem + near})
	}
	// A module may have moved, or need its full name here.
	same := slices.Clone(b.index.byLast[last])
	if q.installed != nil && !project.IsStandard(library) {
		same = append(same, q.installed.library(library)...)
	}
	same = slices.DeleteFunc(same, func(c *candidate) bool {
		moved := q.qualified() && qualid.Last(c.name) == last &&
			(qualid.First(c.name) == library || strings.HasSuffix("/"+c.file, "/"+qualid.Path(q.full())+".v"))
		return !moved && (q.from != "" || c.module == nil || !q.fits(c.name) || q.placeOf(c) == nil)
	})
	if len(same) == 1 && len(found) == 0 {
		found = same
	}
	if near, ok := b.imports.Nearest(library, names(qualid.First, func(c *candidate) bool { return qualid.Last(c.name) == last })); ok && len(found) == 0 && q.qualified() {
		if q.from == "" {
			found = q.resolve(&scan.Request{Name: near + q.name[len(library):]})
		} else {
			found = q.resolve(&scan.Request{From: near + q.from[len(library):], Name: q.name})
		}
	}
	switch {
	case len(found) == 0:
		return ""
	case found[0].module == nil:
		return fmt.Sprintf("did you mean %s, which is installed?", found[0].name)
	}
	return fmt.Sprintf("did you mean %s (%s)?", found[0].name, found[0].file)
}

// notInLibrary serves a library that is known, and lacks the module.
func (b *binder) notInLibrary(q miss) string {
	library := qualid.First(q.full())
	for _, p := range append([]*project.Project{q.project}, b.Projects...) {
		for _, bound := range p.Options.Bindings {
			if bound.Logical != "" && qualid.HasPrefix(q.full(), bound.Logical) {
				return fmt.Sprintf("%s is bound to %s, which has no source for %s: correct the name, or add the file", bound.Logical, bound.Dir, q.full())
			}
		}
	}
	if !q.qualified() {
		return ""
	}
	if q.installed != nil && len(q.installed.library(library)) > 0 {
		return fmt.Sprintf("%s is installed without it: install the part or the version of %[1]s that has it", library)
	}
	for _, m := range b.Modules {
		if qualid.First(m.Name) == library {
			return fmt.Sprintf("the workspace has only a part of %s, and no other is installed: install the part that has it", library)
		}
	}
	return ""
}

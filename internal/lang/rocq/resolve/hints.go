package resolve

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/workspace"
)

// explain returns the cause of a miss, and its remedy. Misses with one cause get the same words.
func (b *binder) explain(q miss) lang.Cause {
	for _, cause := range []func(miss) string{b.otherVersion, b.notAModule, b.notYetThere, b.inNoProject, b.elsewhere} {
		if hint := cause(q); hint != "" {
			return lang.Cause{Hint: hint}
		}
	}
	c := lang.Cause{Hint: b.notInLibrary(q)}
	if c.Unknown = c.Hint == ""; c.Unknown {
		c.Hint = b.absent(q)
	}
	if near := b.misspelt(q); near != nil && !c.Unknown {
		c.Hint = offer(near)
	} else if near != nil {
		c.Guess, c.Meant = offer(near), near.file
	}
	return c
}

func (b *binder) absent(q miss) string {
	if !q.qualified() {
		return "nothing in the load path has that name: correct it, or install its library and name that with From"
	}
	library := qualid.First(q.full())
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
			return fmt.Sprintf("the workspace's part of %s lacks it, and no other is installed: correct the name, or install the part that has it", library)
		}
	}
	return ""
}

package resolve

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// ownerOfPrefix returns a project that binds a non-empty prefix of a name in the workspace.
func (s *Sources) ownerOfPrefix(full string) *project.Project {
	for _, p := range s.Projects {
		for _, b := range p.Options.Bindings {
			if b.Logical != "" && qualid.HasPrefix(full, b.Logical) && s.WS.Dir(b.Dir) != nil {
				return p
			}
		}
	}
	return nil
}

func describe(req *scan.Request) string {
	if req.From == "" {
		return req.Name
	}
	return req.Name + " under " + req.From
}

func (b *binder) unresolved(m *Module, r *resolver, req *scan.Request) {
	if req.Optional || r.installed == nil && b.ownerOfPrefix(req.Written()) == nil {
		return
	}
	d := b.imports.Unresolved(req.Pos, "no module %s", describe(req))
	if unlisted := b.unlisted(r, req); unlisted != "" {
		d.Hintf("%s is not built: list it in %s, and see that no directive excludes it", unlisted, m.Project.File)
		return
	}
	near := b.nearest(r, req)
	switch {
	case near == nil:
		d.Hintf("install its library, or for Bazel name its target: # gazelle:resolve rocq %s LABEL", req.Written())
	case near.module == nil:
		d.Hintf("did you mean %s, which is installed?", near.name)
	default:
		d.Hintf("did you mean %s (%s)?", near.name, near.file)
	}
}

// unlisted returns a file that would answer a request if it were a module.
func (b *binder) unlisted(r *resolver, req *scan.Request) string {
	for _, file := range b.named(qualid.Last(req.Name) + ".v") {
		if _, bound := r.Place(path.Dir(file)); bound && b.byFile[file] == nil {
			if full := r.ModuleName(file); qualid.HasPrefix(full, req.From) && strings.HasSuffix("."+full, "."+req.Name) {
				return file
			}
		}
	}
	return ""
}

// nearest returns the module that a request most likely means.
func (b *binder) nearest(r *resolver, req *scan.Request) *candidate {
	pools := []*index{b.index}
	if r.installed != nil {
		pool := newIndex()
		for _, library := range []string{qualid.First(req.Written()), "Stdlib", r.dialect.CoreName()} {
			for _, c := range r.installed.library(library) {
				pool.add(c)
			}
		}
		pools = append(pools, pool)
	}
	for _, pool := range pools {
		if last, ok := b.imports.Nearest(qualid.Last(req.Name), maps.Keys(pool.byLast)); ok {
			found := pool.byLast[last]
			under := slices.IndexFunc(found, func(c *candidate) bool { return qualid.First(c.name) == qualid.First(req.Written()) })
			return found[max(under, 0)]
		}
	}
	return nil
}

func (b *binder) ambiguous(r *resolver, req *scan.Request, found answer) {
	d := b.WS.Diags.Errorf(req.Pos, "%s is ambiguous", describe(req))
	for _, c := range found {
		d.Notef("it matches %s (%s)", c.name, c.file)
	}
	switch {
	case found[0].name != found[1].name:
		d.Hintf("write the full name, such as %s", found[0].name)
	case found[0].module != nil:
		d.Hintf("rename or exclude one, or choose with: # gazelle:resolve rocq %s //%s:%s",
			req.Written(), path.Dir("/" + found[0].file)[1:], workspace.Stem(path.Base(found[0].file)))
	default:
		d.Hintf("remove one of the installed copies")
	}
	if r.dialect.Strict && r.installed == nil && r.project.Version == "" {
		d.Hint += "; if the project is for Coq 8, say so: # gazelle:rocq_version 8"
	}
}

func (b *binder) missingFile(m *Module, req *scan.Request) {
	switch {
	case req.Optional:
	case req.Kind == scan.Load:
		b.imports.Unresolved(req.Pos, "no file %s to load", req.Name).
			Hintf("a path that starts with ./ is taken from beside %s; any other is sought in the directories that it binds",
				m.Project.File)
	default:
		b.imports.Unresolved(req.Pos, "no file %s under %s", req.Name, req.From).
			Hintf("it must be in a directory that is bound to exactly %s", req.From)
	}
}

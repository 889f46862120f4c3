package rocq

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// maxSuggestions bounds the searches for a near name, each of which looks at every module.
const maxSuggestions = 200

func (p *project) pos() diag.Pos { return diag.Pos{File: p.File} }

// ownerOfPrefix returns a project that binds a non-empty prefix of a name in the workspace.
func (s *sources) ownerOfPrefix(full string) *project {
	for _, p := range s.projects {
		for _, b := range p.options.bindings {
			if b.logical != "" && hasPrefix(full, b.logical) && s.ws.Dir(b.dir) != nil {
				return p
			}
		}
	}
	return nil
}

func describe(req *request) string {
	if req.from == "" {
		return req.name
	}
	return req.name + " under " + req.from
}

func (b *binder) unresolved(m *module, r *resolver, req *request) {
	if req.optional || r.installed == nil && b.ownerOfPrefix(req.written()) == nil {
		return
	}
	d := lang.Unresolved(b.ws, name, req.pos, "no module %s", describe(req))
	if unlisted := b.unlisted(r, req); unlisted != "" {
		d.Hintf("%s is not built: list it in %s, and see that no directive excludes it", unlisted, m.project.File)
		return
	}
	near := b.nearest(r, req)
	switch {
	case near == nil:
		d.Hintf("install its library, or for Bazel name its target: # gazelle:resolve rocq %s LABEL", req.written())
	case near.module == nil:
		d.Hintf("did you mean %s, which is installed?", near.name)
	default:
		d.Hintf("did you mean %s (%s)?", near.name, near.file)
	}
}

// unlisted returns a file that would answer a request if it were a module.
func (b *binder) unlisted(r *resolver, req *request) string {
	for _, file := range b.named(lastPart(req.name) + ".v") {
		if _, bound := r.place(path.Dir(file)); bound && b.byFile[file] == nil {
			if full := r.moduleName(file); hasPrefix(full, req.from) && strings.HasSuffix("."+full, "."+req.name) {
				return file
			}
		}
	}
	return ""
}

// nearest returns the module that a request most likely means.
func (b *binder) nearest(r *resolver, req *request) *candidate {
	if b.suggestions++; b.suggestions > maxSuggestions {
		return nil
	}
	pools := []*index{b.index}
	if r.installed != nil {
		pool := newIndex()
		for _, library := range []string{firstPart(req.written()), "Stdlib", r.dialect.coreName()} {
			for _, c := range r.installed.library(library) {
				pool.add(c)
			}
		}
		pools = append(pools, pool)
	}
	for _, pool := range pools {
		if last, ok := diag.Nearest(lastPart(req.name), maps.Keys(pool.byLast)); ok {
			found := pool.byLast[last]
			under := slices.IndexFunc(found, func(c *candidate) bool { return firstPart(c.name) == firstPart(req.written()) })
			return found[max(under, 0)]
		}
	}
	return nil
}

func (b *binder) ambiguous(r *resolver, req *request, found answer) {
	d := b.ws.Diags.Errorf(req.pos, "%s is ambiguous", describe(req))
	for _, c := range found {
		d.Notef("it matches %s (%s)", c.name, c.file)
	}
	switch {
	case found[0].name != found[1].name:
		d.Hintf("write the full name, such as %s", found[0].name)
	case found[0].module != nil:
		d.Hintf("rename or exclude one, or choose with: # gazelle:resolve rocq %s //%s:%s",
			req.written(), path.Dir("/" + found[0].file)[1:], workspace.Stem(path.Base(found[0].file)))
	default:
		d.Hintf("remove one of the installed copies")
	}
	if r.dialect.strict && r.installed == nil && r.project.version == "" {
		d.Hint += "; if the project is for Coq 8, say so: # gazelle:rocq_version 8"
	}
}

func (b *binder) missingFile(m *module, req *request) {
	switch {
	case req.optional:
	case req.kind == loadFile:
		lang.Unresolved(b.ws, name, req.pos, "no file %s to load", req.name).
			Hintf("a path that starts with ./ is taken from beside %s; any other is sought in the directories that it binds",
				m.project.File)
	default:
		lang.Unresolved(b.ws, name, req.pos, "no file %s under %s", req.name, req.from).
			Hintf("it must be in a directory that is bound to exactly %s", req.from)
	}
}

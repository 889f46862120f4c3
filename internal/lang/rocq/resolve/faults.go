package resolve

import (
	"path"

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

// A miss is a question that a resolver has no answer to.
type miss struct {
	*resolver
	from, name string
}

func (b *binder) unresolved(r *resolver, req *scan.Request) {
	if req.Optional || r.installed == nil && b.ownerOfPrefix(req.Written()) == nil {
		return
	}
	key := miss{resolver: r}
	key.from, key.name = r.spelling(req)
	if b.causes[key].Hint == "" {
		b.causes[key] = b.explain(key)
	}
	b.imports.Blame(b.imports.Unresolved(req.Pos, "no module %s", describe(req)), r.project.File, b.causes[key])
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

package resolve

import (
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/workspace"
)

// readyMade returns the compiled modules that a resolver's bindings reach. In the workspace they count only below
// a directory that holds no module of ours, and has not the project in it: any other object is left from an older build.
func (b *binder) readyMade(r *resolver) (found []*candidate) {
	for i, bound := range r.Bindings {
		inside, dir := workspace.Inside(bound.Dir), b.WS.Abs(bound.Dir)
		_, holdsProject := workspace.Below(bound.Dir, r.Dir)
		if inside && (holdsProject || len(workspace.FilesBelow(b.sources, bound.Dir)) > 0) {
			continue
		}
		for _, c := range compiledModules(b.Objects(dir), dir, bound.Logical) {
			// An object whose source is gone from a directory that we search has outlived it.
			if c.file = b.WS.Locate(".", c.file); b.WS.Dir(bound.Dir) == nil || b.WS.Exists(workspace.Stem(c.file)+".v") {
				c.library, c.rank, c.implicit = everyLibrary, -i, bound.Implicit
				found = append(found, c)
			}
		}
	}
	return found
}

// Objects lists the objects below an absolute directory. From one above the workspace, it does not enter that.
func (s *Sources) Objects(dir string) (files []string) {
	if _, above := workspace.Below(dir, s.WS.Root); !above {
		return s.WS.Host.Tree(dir, ".vo", ".vos")
	} else if dir == s.WS.Root {
		return nil
	}
	entries, _ := s.WS.Host.ReadDir(dir) // what we cannot list, a compiler cannot either
	for _, e := range entries {
		if file := filepath.Join(dir, e.Name()); filepath.Ext(file) == ".vo" || filepath.Ext(file) == ".vos" {
			files = append(files, file)
		} else if e.Name()[0] != '.' {
			files = append(files, s.Objects(file)...)
		}
	}
	return files
}

// useReadyMade makes inputs of the compiled modules in the workspace, if the module requires one. We do not know what that one requires.
func (m *Module) useReadyMade(r *resolver) {
	if !slices.ContainsFunc(m.Outside, workspace.Inside) {
		return
	}
	m.Outside = slices.DeleteFunc(m.Outside, workspace.Inside)
	for _, c := range r.outside {
		if workspace.Inside(c.file) {
			m.Inputs = append(m.Inputs, c.file)
		}
	}
}

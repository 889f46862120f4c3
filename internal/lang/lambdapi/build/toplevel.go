package build

import (
	"cmp"
	"path"
	"slices"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
)

// Toplevel implements lang.Interactive. The checker wants each object beside its source, so the flags lead to a directory of links.
// The links to the sources keep the checker's own rule in force: it reads a source that is newer than its object.
func (p Sources) Toplevel(of *graph.Module) *lang.Toplevel {
	i := slices.IndexFunc(p.Modules, func(m *resolve.Module) bool { return &m.Module == of })
	if i < 0 {
		return nil
	}
	m := p.Modules[i]
	t := &lang.Toplevel{Program: []string{project.CheckerName, "lsp"}, Dir: ".", LinkDir: lang.LinkDir(of)}
	library := m.Library.Dir
	switch own := m.Mount; {
	case own.File != "":
	case own.Root != "":
		t.Flags = append(t.Flags, "--map-dir", own.Root.Plain()+":"+p.WS.Abs(own.Dir))
	default:
		library = own.Dir // it gives the file its path
	}
	if p.WS.Host.Stat(p.WS.Abs(library)).IsDir() {
		t.Flags = append(t.Flags, "--lib-root", p.WS.Abs(library))
	}
	var mapped []string
	for _, dep := range graph.Closure(m.Needs, func(m *resolve.Module) []*resolve.Module { return m.Needs }) {
		for _, name := range append([]scan.Path{dep.Path}, dep.Aliases...) {
			// The checker maps the file's own root path itself, and refuses a second mapping. That of a whole module path is longer, and wins.
			root := name
			if owner := p.Owner(name); owner != m.Mount && owner.Root != "" {
				root = owner.Root
			} else if !owner.IsLibrary && owner != m.Mount || owner.IsLibrary && name.Library() != m.Path.Library() {
				root = scan.Path(name.Library())
			}
			if parsed, rest, _ := scan.ParseRootPath(root.Plain()); parsed != root || rest != "" || root == m.Mount.Root {
				continue // no flag can name it
			}
			mapped = append(mapped, root.Plain()+":"+p.WS.Abs(path.Join(t.LinkDir, string(root))))
			t.Links = append(t.Links, lang.Copy{To: string(root)}, lang.Copy{From: p.WS.Abs(dep.Source()), To: string(name) + path.Ext(dep.Source())})
			if name == dep.Path && !dep.Opaque && !dep.Sets { // an object would lose what those do
				t.Links = append(t.Links, lang.Copy{From: p.WS.Abs(output(dep) + project.ObjectSuffix), To: string(name) + project.ObjectSuffix})
			}
		}
	}
	for _, mapping := range lang.Set(mapped) {
		t.Flags = append(t.Flags, "--map-dir", mapping)
	}
	if flag := cmp.Or(slices.DeleteFunc(slices.Clone(p.flagsOf(m).words), func(f string) bool { return !project.SkipsTyping(f) })...); flag != "" {
		t.Flags = append(t.Flags, flag)
	}
	return t
}

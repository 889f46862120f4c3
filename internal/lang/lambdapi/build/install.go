package build

import (
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
)

// Install copies each package to its root path under the library root.
// Objects come last, as the checker ignores one that is older than its source.
func (p Sources) Install() []lang.Copy {
	copyOf := func(from string, m *project.Mount, to scan.Path, suffix string) lang.Copy {
		place := func(at scan.Path) string {
			return filepath.Join(p.Destination(p.WS, m), filepath.FromSlash(string(at)))
		}
		home := m.Root
		if home == "" && to.Parent() != "" {
			home = scan.Path(to.Library())
		}
		return lang.Copy{From: from, To: place(to) + suffix, Home: place(home)}
	}
	var sources, objects []lang.Copy
	for _, m := range p.packages() {
		sources = append(sources, copyOf(m.File, m, m.Root.Join(project.PackageFile), ""))
	}
	for _, m := range p.Modules {
		suffix := path.Ext(m.Source())
		for _, alias := range m.Aliases {
			sources = append(sources, copyOf(m.Source(), p.Owner(alias), alias, suffix))
		}
		if m.Mount.IsLibrary {
			continue
		}
		if sources = append(sources, copyOf(m.Source(), m.Mount, m.Path, suffix)); scan.CanRequire(m.Path) {
			objects = append(objects, copyOf(output(m)+project.ObjectSuffix, m.Mount, m.Path, project.ObjectSuffix))
		}
	}
	return append(sources, objects...)
}

func (p Sources) packages() []*project.Mount {
	return slices.DeleteFunc(slices.Clone(p.Mounts), func(m *project.Mount) bool { return m.File == "" || len(m.Modules) == 0 })
}

// Occupants implements lang.Occupier.
func (p Sources) Occupants(place func(string) string, installing bool) (found []*diag.Diagnostic) {
	for _, m := range p.packages() {
		for _, c := range p.Clashes(p.WS, m, place(p.Destination(p.WS, m))) {
			if installing || c.Root == m.Root {
				found = append(found, diag.Errorf(m.Pos, "%s", c.Describe(m)))
			}
		}
	}
	return found
}

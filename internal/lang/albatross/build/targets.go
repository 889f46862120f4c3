package build

import (
	"path"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/albatross/project"
	"github.com/nyala/nyala/internal/lang/albatross/resolve"
	"github.com/nyala/nyala/internal/target"
)

const (
	moduleKind  = "albatross_module"
	packageKind = "albatross_package"
)

// Kinds are the rules that Targets gives.
var Kinds = []target.Kind{
	{Name: moduleKind, Key: "src", Attrs: []string{"src", "interface", "package", "deps", "interface_deps", "installed", "flags", "heavy"}},
	{Name: packageKind, Attrs: []string{"modules"}},
}

// Targets implements lang.Sources.
func (p Sources) Targets() []*target.Target {
	var targets []*target.Target
	byModule := make(map[*resolve.Module]*target.Target, len(p.Modules))
	for _, m := range p.Modules {
		byModule[m] = &target.Target{Kind: moduleKind, Dir: m.Pkg.Dir, Name: m.Stem}
	}
	deps := func(s *resolve.File) []target.Ref {
		var refs []target.Ref
		for _, l := range s.Links {
			if l.Label != "" {
				refs = append(refs, target.Label(l.Label))
			} else if dep := l.Used(); dep != nil {
				refs = append(refs, byModule[dep])
			}
		}
		return refs
	}
	for _, k := range p.All {
		for _, m := range k.Members {
			t := byModule[m]
			t.Attrs = map[string]any{
				"src":       target.File(m.Source()),
				"deps":      deps(m.Parts()[0]),
				"installed": m.OutsidePackages(func(l resolve.Link) bool { return l.Label == "" }),
				"flags":     lang.Flags(k.Settings, project.Language),
			}
			if k.NameInSources && k.Name != path.Base(k.Dir) {
				t.Attrs["package"] = k.Name
			}
			if m.Iface != nil {
				t.Attrs["interface"], t.Attrs["interface_deps"] = target.File(m.Iface.Path), deps(m.Iface)
			}
			targets = append(targets, t)
		}
		all := &target.Target{Kind: packageKind, Dir: k.Dir, Name: project.Language, Attrs: map[string]any{"modules": target.Of(byModule, k.Members)}}
		if k.NameInSources {
			all.Name = k.Name
		}
		targets = append(targets, all)
	}
	return targets
}

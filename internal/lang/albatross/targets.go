package albatross

import (
	"path"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/target"
)

const (
	moduleKind  = "albatross_module"
	packageKind = "albatross_package"
)

var kinds = []target.Kind{
	{Name: moduleKind, Key: "src", Attrs: []string{"src", "interface", "package", "deps", "interface_deps", "installed", "flags"}},
	{Name: packageKind, Attrs: []string{"modules"}},
}

// Targets implements lang.Sources.
func (p *project) Targets() []*target.Target {
	var targets []*target.Target
	byModule := make(map[*module]*target.Target, len(p.modules))
	for _, m := range p.modules {
		byModule[m] = &target.Target{Kind: moduleKind, Dir: m.pkg.Dir, Name: m.stem}
	}
	deps := func(s *source) []target.Ref {
		var refs []target.Ref
		for _, l := range s.links {
			if l.label != "" {
				refs = append(refs, target.Label(l.label))
			} else if dep := l.used(); dep != nil {
				refs = append(refs, byModule[dep])
			}
		}
		return refs
	}
	for _, k := range p.packages {
		var members []target.Ref
		for _, m := range k.modules {
			t := byModule[m]
			t.Attrs = map[string]any{
				"src":       target.File(m.impl.path),
				"deps":      deps(m.impl),
				"installed": m.outsidePackages(func(l link) bool { return l.label == "" }),
				"flags":     lang.Flags(k.settings, language),
			}
			if k.nameInSources && k.Name != path.Base(k.Dir) {
				t.Attrs["package"] = k.Name
			}
			if m.iface != nil {
				t.Attrs["interface"], t.Attrs["interface_deps"] = target.File(m.iface.path), deps(m.iface)
			}
			targets, members = append(targets, t), append(members, t)
		}
		all := &target.Target{Kind: packageKind, Dir: k.Dir, Name: language, Attrs: map[string]any{"modules": members}}
		if k.nameInSources {
			all.Name = k.Name
		}
		targets = append(targets, all)
	}
	return targets
}

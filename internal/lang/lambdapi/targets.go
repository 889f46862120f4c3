package lambdapi

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

const (
	moduleKind  = "lambdapi_module"
	packageKind = "lambdapi_package"
)

var kinds = []target.Kind{
	{Name: moduleKind, Key: "src", Attrs: []string{"src", "module", "deps", "installed", "flags", "why3"}},
	{Name: packageKind, Attrs: []string{"modules"}},
}

// Targets returns a target for each module, and one for each package.
func (p *project) Targets() []*target.Target {
	var targets []*target.Target
	byModule := make(map[*module]*target.Target, len(p.modules))
	for _, m := range p.modules {
		byModule[m] = &target.Target{Kind: moduleKind, Dir: path.Dir(m.Source()), Name: path.Base(workspace.Stem(m.Source()))}
		targets = append(targets, byModule[m])
	}
	members := map[*mount][]target.Ref{}
	for _, m := range p.modules {
		var deps []target.Ref
		for i, r := range m.requires {
			if imp := m.Imports[i]; imp.Label != "" {
				deps = append(deps, target.Label(imp.Label))
			} else if imp.Module != nil {
				deps = append(deps, byModule[p.byPath[r.path]])
			}
		}
		byModule[m].Attrs = map[string]any{
			"src": target.File(m.Source()), "module": m.Name, "deps": deps, "installed": p.installedNames(m),
			"flags": lang.Flags(p.ws.Settings(path.Dir(m.Source())), language), "why3": m.why3,
		}
		members[m.mount] = append(members[m.mount], byModule[m])
	}
	for _, m := range p.mounts {
		if m.File != "" && len(members[m]) > 0 {
			targets = append(targets, &target.Target{Kind: packageKind, Dir: m.Dir, Name: m.targetName(), Attrs: map[string]any{"modules": members[m]}})
		}
	}
	return targets
}

// targetName makes one part of a label from a package_name, which may be any text.
func (m *mount) targetName() string {
	return cmp.Or(strings.Trim(strings.ReplaceAll(m.Name, "/", "_"), "."), language)
}

// installedNames lists what a module takes from the toolchain, and warns where Bazel will see it otherwise than we do.
func (p *project) installedNames(m *module) []string {
	var names []string
	for _, r := range m.outside {
		names = append(names, r.path.String())
		if owner := p.owner(r.path); owner != p.library || p.chosen && filepath.IsAbs(owner.Dir) {
			p.ws.Diags.Warnf(owner.pos, "Bazel will not look in %s, but in the toolchain's library root", owner.Dir).
				Hintf("set LAMBDAPI_LIB_ROOT for Bazel, or make the directory a repository and name it with the directive %s_prefix", language)
		}
	}
	for _, imp := range m.Imports[len(m.requires):] {
		p.ws.Diags.Warnf(imp.Pos, "this installed module requires %s, which Bazel will take from the library root and not from %s", imp.Name, imp.To).
			Hintf("put the installed package in the workspace too")
	}
	slices.Sort(names)
	return slices.Compact(names)
}

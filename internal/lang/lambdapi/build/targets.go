package build

import (
	"cmp"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/lambdapi/project"
	"github.com/nyala/nyala/internal/lang/lambdapi/resolve"
	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

const (
	moduleKind  = "lambdapi_module"
	packageKind = "lambdapi_package"
)

// Kinds are the rules that Targets gives.
var Kinds = []target.Kind{
	{Name: moduleKind, Key: "src", Attrs: []string{"src", "module", "aliases", "deps", "installed", "flags", "data", "why3", "heavy"}},
	{Name: packageKind, Attrs: []string{"modules"}},
}

// Targets returns a target for each module, and one for each package.
func (p Sources) Targets() []*target.Target {
	var targets []*target.Target
	byModule := make(map[*resolve.Module]*target.Target, len(p.Modules))
	for _, m := range p.Modules {
		byModule[m] = &target.Target{Kind: moduleKind, Dir: path.Dir(m.Source()), Name: path.Base(workspace.Stem(m.Source()))}
		targets = append(targets, byModule[m])
	}
	members := map[*project.Mount]map[string][]target.Ref{}
	for _, m := range p.Modules {
		deps := target.Refs[target.Label](m.Labels())
		for i, r := range m.Requires {
			if imp := m.Imports[i]; imp.Label == "" && imp.Module != nil {
				deps = append(deps, byModule[p.Find(m, r.Path)])
			}
		}
		byModule[m].Attrs = map[string]any{
			"src": target.File(m.Source()), "module": m.Name, "aliases": aliasesOf(m), "deps": deps, "installed": p.installedNames(m),
			"flags": p.flagsOf(m).words, "data": target.Refs[target.File](m.Inputs), "why3": m.Why3,
		}
		if members[m.Mount] == nil {
			members[m.Mount] = map[string][]target.Ref{}
		}
		members[m.Mount][byModule[m].Dir] = append(members[m.Mount][byModule[m].Dir], byModule[m])
	}
	for _, m := range p.Mounts {
		if m.File != "" && len(members[m]) > 0 {
			targets = append(targets, packageTargets(m, members[m])...)
		}
	}
	return targets
}

// packageTargets returns a package's target, and one for each directory below it. So a new source changes only its own BUILD file.
func packageTargets(m *project.Mount, byDir map[string][]target.Ref) (targets []*target.Target) {
	top := byDir[m.Dir]
	for _, dir := range slices.Sorted(maps.Keys(byDir)) {
		if dir != m.Dir {
			t := &target.Target{Kind: packageKind, Dir: dir, Name: targetName(m.Name) + "_modules", Movable: true, Attrs: map[string]any{"modules": byDir[dir]}}
			targets, top = append(targets, t), append(top, t)
		}
	}
	return append(targets, &target.Target{Kind: packageKind, Dir: m.Dir, Name: targetName(m.Name), Attrs: map[string]any{"modules": top}})
}

// targetName makes one part of a label from a package_name, which may be any text.
func targetName(name string) string {
	return cmp.Or(strings.Trim(strings.ReplaceAll(name, "/", "_"), "."), project.Language)
}

// installedNames lists what a module takes from the toolchain, and warns where Bazel will see it otherwise than we do.
func (p Sources) installedNames(m *resolve.Module) []string {
	var names []string
	for _, r := range m.Outside {
		names = append(names, r.Path.String())
		owner, found := p.Owner(r.Path), p.Find(m, r.Path)
		if owner.IsLibrary {
			owner = cmp.Or(found, m).Library
		}
		if !owner.IsLibrary || owner.Chosen && (found != nil || filepath.IsAbs(owner.Dir)) {
			p.WS.Diags.Warnf(owner.Pos, "Bazel will not look in %s, but in the toolchain's library root", owner.Dir).
				Hintf("set LAMBDAPI_LIB_ROOT for Bazel, or make the directory a repository and name it with the directive %s_prefix", project.Language)
		}
	}
	for _, imp := range m.Imports[len(m.Requires):] {
		p.WS.Diags.Warnf(imp.Pos, "this installed module requires %s, which Bazel will take from the library root and not from %s", imp.Name, imp.To).
			Hintf("put the installed package in the workspace too")
	}
	return lang.Set(names)
}

package build

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/resolve"
	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

// Kinds are the rules that Targets gives.
var Kinds = []target.Kind{
	{Name: "rocq_project", Attrs: []string{"flags", "version", "modules", "foreign_modules", "cutoff", "plugins", "subdirectory"}},
	{Name: "rocq_module", Key: "src", Attrs: []string{"src", "project", "deps", "plugins", "data", "flags", "emits", "reads_proofs", "overridden"}},
	{Name: "rocq_plugin", Key: "package", Attrs: []string{"package", "srcs", "meta", "flags", "deps", "dune_profile", "subdirectory"}},
	{Name: "rocq_program", Key: "program", Attrs: []string{"program", "modules", "srcs", "flags", "main"}},
	{Name: "rocq_library", Key: "project", Attrs: []string{"project", "deps"}},
	{Name: "rocq_test", Key: "project", Attrs: []string{"project", "deps"}},
}

func (s Sources) Targets() []*target.Target {
	var all []*target.Target
	byModule := make(map[*resolve.Module]*target.Target, len(s.Modules))
	for _, m := range s.Modules {
		byModule[m] = &target.Target{Kind: "rocq_module", Dir: path.Dir(m.Source()), Name: workspace.Stem(path.Base(m.Source()))}
	}
	plugins := s.pluginTargets()
	for _, p := range s.Plugins {
		all = append(all, plugins[p])
	}
	for _, p := range s.Projects {
		if len(s.Members[p]) == 0 {
			continue
		}
		s.checkPortable(p)
		base := strings.ToLower(strings.ReplaceAll(p.Name, ".", "_"))
		settings := &target.Target{Kind: "rocq_project", Dir: p.Dir, Name: base + "_project", Attrs: s.projectAttrs(p)}
		members := target.Of(byModule, s.Members[p])
		for _, m := range s.Members[p] {
			byModule[m].Attrs, all = moduleAttrs(m, settings, byModule), append(all, byModule[m])
			byModule[m].Attrs["plugins"] = target.Of(plugins, m.Built)
		}
		library := &target.Target{Kind: "rocq_library", Dir: p.Dir, Name: base, Attrs: map[string]any{"project": settings, "deps": members}}
		test := &target.Target{Kind: "rocq_test", Dir: p.Dir, Name: base + "_test", Attrs: map[string]any{"project": settings, "deps": []target.Ref{library}}}
		all = append(all, settings, library, test)
	}
	return append(all, s.programTargets(byModule)...)
}

// projectAttrs states the flags, and the modules that an import of the project could mean.
// With those a build can tell that deps lack one, instead of finding an installed module of the same name.
func (s Sources) projectAttrs(p *project.Project) map[string]any {
	var own, foreign, plugins []string
	for _, plugin := range s.Plugins {
		plugins = append(plugins, plugin.Name)
	}
	for _, m := range s.Members[p] {
		own = append(own, workspace.Rel(p.Dir, m.Source()))
		for _, imp := range m.Imports {
			if imp.Label != "" {
				foreign = append(foreign, imp.Name)
			}
		}
		for _, dep := range m.Needs {
			switch {
			case dep.Project == p:
			case p.Options.Reaches(dep.Source(), dep.Name):
				own = append(own, workspace.Rel(p.Dir, dep.Source()))
			default:
				foreign = append(foreign, dep.Name)
			}
		}
	}
	return map[string]any{
		"flags": portable(p.Options).Args(), "version": p.Version, "modules": lang.Set(own), "foreign_modules": lang.Set(foreign),
		"cutoff":  s.allowsCutoff(p),
		"plugins": lang.Set(plugins),
	}
}

func moduleAttrs(m *resolve.Module, settings *target.Target, byModule map[*resolve.Module]*target.Target) map[string]any {
	deps := append(target.Of(byModule, m.Needs), target.Refs[target.Label](m.Labels())...)
	return map[string]any{
		"src": target.File(m.Source()), "project": settings, "deps": deps, "data": target.Refs[target.File](m.Inputs),
		"flags": m.Flags, "emits": m.Emits, "reads_proofs": m.ReadsProofs && !m.Emits, "overridden": m.Overridden,
	}
}

// portable drops each binding of a directory above the workspace. The binding of the root that follows it gives the same names.
func portable(o *project.Options) *project.Options {
	inside := *o
	inside.Bindings = nil
	for i, b := range o.Bindings {
		if i+1 == len(o.Bindings) || !o.Bindings[i+1].Below {
			inside.Bindings = append(inside.Bindings, b)
		}
	}
	return &inside
}

// checkPortable refuses directories that Bazel cannot see, and that would tie a BUILD file to one machine.
// One above the workspace does no harm until a module reads from it.
func (s Sources) checkPortable(p *project.Project) {
	kept := portable(p.Options).Bindings
	for _, b := range p.Options.Bindings {
		reads := func(m *resolve.Module) bool {
			return slices.ContainsFunc(m.Outside, func(file string) bool { _, below := workspace.Below(b.Dir, file); return below })
		}
		if !workspace.Inside(b.Dir) && (slices.Contains(kept, b) || slices.ContainsFunc(s.Members[p], reads)) {
			s.WS.Diags.Errorf(b.Pos, "the directory of %s lies outside the workspace, where Bazel cannot see it", b.Logical).
				Hintf("move it in, or install the library and drop this binding")
		}
	}
	if slices.ContainsFunc(p.Options.Includes, func(dir string) bool { return !workspace.Inside(dir) }) {
		s.WS.Diags.Errorf(p.Pos(), "a directory of -I lies outside the workspace, where Bazel cannot see it").
			Hintf("move it in, or install the plugin and drop the -I")
	}
}

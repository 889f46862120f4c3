package build

import (
	"maps"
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
	{Name: "rocq_project", Attrs: []string{"flags", "version", "directories", "modules", "foreign_modules", "cutoff", "plugins", "subdirectory"}},
	{Name: "rocq_module", Key: "src", Attrs: []string{"src", "project", "deps", "plugins", "data", "flags", "emits", "reads_proofs", "overridden", "heavy"}},
	{Name: "rocq_directory", Key: "project", Attrs: []string{"project", "modules", "reached", "foreign_modules"}, Counted: true},
	{Name: "rocq_plugin", Key: "package", Attrs: []string{"package", "srcs", "meta", "flags", "deps", "dune_profile", "subdirectory"}},
	{Name: "rocq_program", Key: "program", Attrs: []string{"program", "modules", "srcs", "flags", "main"}},
	{Name: "rocq_library", Key: "project", Attrs: []string{"project", "deps"}},
	{Name: "rocq_test", Key: "project", Attrs: []string{"project", "deps"}, Guarded: []string{"forbid_axioms", "allowed_axioms"}},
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
		byDir := map[string][]*resolve.Module{}
		for _, m := range s.Members[p] {
			byModule[m].Attrs, all = moduleAttrs(m, settings, byModule), append(all, byModule[m])
			byModule[m].Attrs["plugins"] = target.Of(plugins, m.Built)
			byDir[byModule[m].Dir] = append(byDir[byModule[m].Dir], m)
		}
		var members, names []target.Ref
		for _, dir := range slices.Sorted(maps.Keys(byDir)) {
			t := &target.Target{Kind: "rocq_directory", Dir: dir, Name: base + "_modules", Movable: true, Attrs: directoryAttrs(byDir[dir], settings, byModule)}
			all, members, names = append(all, t), append(members, t), append(names, target.Part{Of: t, Suffix: ".names"})
		}
		settings.Attrs["directories"] = names
		library := &target.Target{Kind: "rocq_library", Dir: p.Dir, Name: base, Attrs: map[string]any{"project": settings, "deps": members}}
		test := &target.Target{Kind: "rocq_test", Dir: p.Dir, Name: base + "_test", Attrs: map[string]any{"project": settings, "deps": []target.Ref{library}}}
		test.Initial = map[string]string{"size": testSize(len(s.Members[p]))}
		all = append(all, settings, library, test)
	}
	return append(all, s.programTargets(byModule)...)
}

// testSize guesses how long coqchk takes on some modules. Bazel gives a small test a minute, and an enormous one an hour.
func testSize(modules int) string {
	switch {
	case modules <= 10:
		return "small"
	case modules <= 100:
		return "medium"
	case modules <= 500:
		return "large"
	}
	return "enormous"
}

func (s Sources) projectAttrs(p *project.Project) map[string]any {
	var plugins []string
	for _, plugin := range s.Plugins {
		plugins = append(plugins, plugin.Name)
	}
	return map[string]any{"flags": portable(p.Options).Args(), "version": p.Version, "cutoff": s.allowsCutoff(p), "plugins": lang.Set(plugins)}
}

// directoryAttrs lists some modules of one project, and those of others that their imports mean.
// With those a build can tell that deps lack one, instead of finding an installed module of the same name.
func directoryAttrs(modules []*resolve.Module, settings *target.Target, byModule map[*resolve.Module]*target.Target) map[string]any {
	own := make(map[string]target.Ref, len(modules))
	var reached, foreign []string
	for _, m := range modules {
		p := m.Project
		own[workspace.Rel(p.Dir, m.Source())] = byModule[m]
		for _, imp := range m.Imports {
			if imp.Label != "" {
				foreign = append(foreign, imp.Name)
			}
		}
		for _, dep := range m.Needs {
			switch {
			case dep.Project == p:
			case p.Options.Reaches(dep.Source(), dep.Name):
				reached = append(reached, workspace.Rel(p.Dir, dep.Source()))
			default:
				foreign = append(foreign, dep.Name)
			}
		}
	}
	return map[string]any{"project": settings, "modules": own, "reached": lang.Set(reached), "foreign_modules": lang.Set(foreign)}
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

package rocq

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

var kinds = []target.Kind{
	{Name: "rocq_project", Attrs: []string{"flags", "version", "modules", "foreign_modules", "subdirectory"}},
	{Name: "rocq_module", Key: "src", Attrs: []string{"src", "project", "deps", "data", "flags", "emits", "overridden"}},
	{Name: "rocq_library", Key: "project", Attrs: []string{"project", "deps"}},
	{Name: "rocq_test", Key: "project", Attrs: []string{"project", "deps"}},
}

func (s *sources) Targets() []*target.Target {
	var all []*target.Target
	byModule := make(map[*module]*target.Target, len(s.modules))
	for _, m := range s.modules {
		byModule[m] = &target.Target{Kind: "rocq_module", Dir: path.Dir(m.Source()), Name: workspace.Stem(path.Base(m.Source()))}
	}
	for _, p := range s.projects {
		if len(p.modules) == 0 {
			continue
		}
		s.checkPortable(p)
		base := strings.ToLower(strings.ReplaceAll(p.Name, ".", "_"))
		settings := &target.Target{Kind: "rocq_project", Dir: p.Dir, Name: base + "_project", Attrs: projectAttrs(p)}
		var members []target.Ref
		for _, m := range p.modules {
			t := byModule[m]
			t.Attrs = moduleAttrs(m, settings, byModule)
			members, all = append(members, t), append(all, t)
		}
		library := &target.Target{Kind: "rocq_library", Dir: p.Dir, Name: base, Attrs: map[string]any{"project": settings, "deps": members}}
		test := &target.Target{Kind: "rocq_test", Dir: p.Dir, Name: base + "_test", Attrs: map[string]any{"project": settings, "deps": []target.Ref{library}}}
		all = append(all, settings, library, test)
	}
	return all
}

// projectAttrs states the flags, and the modules that an import of the project could mean.
// With those a build can tell that deps lack one, instead of finding an installed module of the same name.
func projectAttrs(p *project) map[string]any {
	var own, foreign []string
	for _, m := range p.modules {
		own = append(own, workspace.Rel(p.Dir, m.Source()))
		for _, imp := range m.Imports {
			if imp.Label != "" {
				foreign = append(foreign, imp.Name)
			}
		}
		for _, dep := range m.deps {
			switch {
			case dep.project == p:
			case p.options.reaches(dep.Source(), dep.Name):
				own = append(own, workspace.Rel(p.Dir, dep.Source()))
			default:
				foreign = append(foreign, dep.Name)
			}
		}
	}
	slices.Sort(own)
	slices.Sort(foreign)
	return map[string]any{
		"flags": p.options.args(), "version": p.version, "modules": slices.Compact(own), "foreign_modules": slices.Compact(foreign),
	}
}

func moduleAttrs(m *module, settings *target.Target, byModule map[*module]*target.Target) map[string]any {
	var deps, data []target.Ref
	for _, dep := range m.deps {
		deps = append(deps, byModule[dep])
	}
	for _, imp := range m.Imports {
		if imp.Label != "" {
			deps = append(deps, target.Label(imp.Label))
		}
	}
	for _, file := range m.Inputs {
		data = append(data, target.File(file))
	}
	return map[string]any{
		"src": target.File(m.Source()), "project": settings, "deps": deps, "data": data,
		"flags": m.flags, "emits": m.emits, "overridden": m.overridden,
	}
}

// checkPortable refuses directories that Bazel cannot see, and that would tie a BUILD file to one machine.
func (s *sources) checkPortable(p *project) {
	for _, b := range p.options.bindings {
		if !workspace.Inside(b.dir) {
			s.ws.Diags.Errorf(b.pos, "the directory of %s lies outside the workspace, where Bazel cannot see it", b.logical).
				Hintf("move it in, or install the library and drop this binding")
		}
	}
	if slices.ContainsFunc(p.options.includes, func(dir string) bool { return !workspace.Inside(dir) }) {
		s.ws.Diags.Errorf(p.pos(), "a directory of -I lies outside the workspace, where Bazel cannot see it").
			Hintf("move it in, or install the plugin and drop the -I")
	}
}

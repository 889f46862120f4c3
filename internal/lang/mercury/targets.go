package mercury

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/run"
	"github.com/nyala/nyala/internal/target"
)

const (
	optionsKind = "mercury_options"
	moduleKind  = "mercury_module"
	cycleKind   = "mercury_cycle"
	libraryKind = "mercury_library"
	binaryKind  = "mercury_binary"
)

var kinds = []target.Kind{
	{Name: optionsKind, Key: "directory", Attrs: []string{"directory", "working_directory", "flags", "shadows"}},
	{Name: moduleKind, Key: "src", Attrs: []string{
		"src", "module", "nested", "has_submodules", "options", "flags", "deps", "cycle", "cycle_imports",
		"installed", "hdrs", "include_files", "fact_tables",
	}},
	{Name: cycleKind, Key: "first", Attrs: []string{"first", "modules"}},
	{Name: libraryKind, Key: "library", Attrs: []string{"library", "modules", "deps"}},
	{Name: binaryKind, Key: "main", Attrs: []string{"main", "deps", "link_srcs"}},
}

type targeter struct {
	*sources
	all       []*target.Target
	ofUnit    map[*unit]*target.Target
	ofLibrary map[*library]*target.Target
}

func (t *targeter) add(kind, dir, name string, attrs map[string]any) *target.Target {
	t.all = append(t.all, &target.Target{Kind: kind, Dir: dir, Name: name, Attrs: attrs})
	return t.all[len(t.all)-1]
}

func (u *unit) stem() string { return strings.TrimSuffix(path.Base(u.path), ".m") }

// Targets gives one target for each source, cycle, library and program, and one for a directory's options.
func (s *sources) Targets() []*target.Target {
	s.checkFlags()
	t := &targeter{sources: s, ofUnit: map[*unit]*target.Target{}, ofLibrary: map[*library]*target.Target{}}
	for _, d := range s.dirs {
		t.addDirectory(d)
	}
	for _, c := range s.components {
		t.addComponent(c)
	}
	t.addLibraries()
	for _, p := range s.programs {
		t.add(binaryKind, p.main.dir.path, p.main.Main.Text+"_bin", map[string]any{
			"main": t.ofUnit[p.main],
			"deps": append(t.unitRefs(p.extra), t.libraryRefs(p.libraries)...), "link_srcs": fileRefs(s.data(p)),
		})
	}
	return t.all
}

func (t *targeter) addDirectory(d *directory) {
	var shared *target.Target
	if len(d.flags) > 0 || len(d.shadows) > 0 || d.work != d.path {
		shared = t.add(optionsKind, d.path, optionsKind, map[string]any{"directory": d.path, "flags": d.flags.Words(), "shadows": d.shadows})
		if d.work != d.path {
			shared.Attrs["working_directory"] = d.work
		}
	}
	for _, u := range d.units {
		attrs := map[string]any{
			"src": target.File(u.path), "nested": u.record("").Modules[1:], "flags": u.flags.Words(),
			"has_submodules": len(u.Modules) == 1 && u.isParent(), "installed": u.installedOnly(),
			"hdrs": fileRefs(u.headers), "include_files": fileRefs(u.included), "fact_tables": fileRefs(u.factTables),
		}
		if u.name() != u.stem() {
			attrs["module"] = u.name()
		}
		if shared != nil {
			attrs["options"] = shared
		}
		t.ofUnit[u] = t.add(moduleKind, d.path, u.stem(), attrs)
		flags := slices.Concat(d.flags, u.flags)
		for _, dir := range flags.Values(options.LibraryDir, options.BuildDir) {
			if !filepath.IsAbs(dir) && (len(u.installed) > 0 || len(flags.Only(options.Library)) > 0) {
				t.ws.Diags.Warnf(d.pos(), "Bazel's actions cannot see the library directory %s", dir).
					Hintf("name it in .bazelrc instead: build --repo_env=%s=ABSOLUTE_PATH", run.LibDirsVariable)
			}
		}
	}
}

// installedOnly leaves out the imports that have labels, which only Ninja takes to be installed.
func (u *unit) installedOnly() []string {
	names := slices.Clone(u.installed)
	for _, edge := range u.node.Imports {
		if edge.Label != "" {
			names = slices.DeleteFunc(names, func(name string) bool { return name == edge.Name })
		}
	}
	return names
}

// addComponent gives modules their deps. Bazel refuses a cycle of labels, so an import within one is given by name.
func (t *targeter) addComponent(c *component) {
	var cycle *target.Target
	if first := c.units[0]; len(c.units) > 1 {
		cycle = t.add(cycleKind, first.dir.path, first.stem()+"_cycle", map[string]any{"first": first.name(), "modules": t.unitRefs(c.units)})
	}
	for _, u := range c.units {
		var names []string
		deps := labelRefs(u.labels)
		for _, dep := range u.imports {
			if dep.component == c {
				names = append(names, dep.name())
			} else {
				deps = append(deps, t.ofUnit[dep])
			}
		}
		attrs := t.ofUnit[u].Attrs
		if attrs["deps"] = deps; cycle != nil {
			attrs["cycle"], attrs["cycle_imports"] = cycle, sortStrings(names)
		}
	}
}

func (t *targeter) addLibraries() {
	units, reached := map[*library][]*unit{}, map[*library][]*library{}
	for _, l := range t.libraries {
		if units[l], reached[l] = reach(nil, []*library{l}); len(l.contents) > 0 {
			t.ofLibrary[l] = t.add(libraryKind, l.dir, l.name+"_lib", map[string]any{"library": l.name, "modules": t.unitRefs(l.contents)})
		}
	}
	for l, own := range t.ofLibrary {
		// Packages may need each other, and their targets may not: such a one is linked by its modules.
		below := slices.DeleteFunc(slices.Clone(reached[l]), func(other *library) bool { return slices.Contains(reached[other], l) })
		own.Attrs["deps"] = slices.Concat(labelRefs(l.labels), t.libraryRefs(below), t.unitRefs(uncovered(units[l], l.contents, below)))
	}
}

func (t *targeter) libraryRefs(libraries []*library) []target.Ref {
	var refs []target.Ref
	for _, l := range libraries {
		if own := t.ofLibrary[l]; own != nil {
			refs = append(refs, own)
		} else {
			refs = append(refs, labelRefs(l.labels)...)
		}
	}
	return refs
}

func refsOf[T any](items []T, ref func(T) target.Ref) []target.Ref {
	refs := make([]target.Ref, len(items))
	for i, item := range items {
		refs[i] = ref(item)
	}
	return refs
}

func (t *targeter) unitRefs(units []*unit) []target.Ref {
	return refsOf(units, func(u *unit) target.Ref { return t.ofUnit[u] })
}

func fileRefs(paths []string) []target.Ref {
	return refsOf(paths, func(file string) target.Ref { return target.File(file) })
}

func labelRefs(labels []string) []target.Ref {
	return refsOf(labels, func(label string) target.Ref { return target.Label(label) })
}

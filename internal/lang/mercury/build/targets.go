package build

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/resolve"
	"github.com/nyala/nyala/internal/target"
)

const (
	optionsKind = "mercury_options"
	moduleKind  = "mercury_module"
	cycleKind   = "mercury_cycle"
	libraryKind = "mercury_library"
	binaryKind  = "mercury_binary"
)

// Kinds are the rules that Targets gives.
var Kinds = []target.Kind{
	{Name: optionsKind, Key: "directory", Attrs: []string{"directory", "working_directory", "flags", "shadows"}},
	{Name: moduleKind, Key: "src", Attrs: []string{
		"src", "module", "nested", "has_submodules", "options", "flags", "deps", "cycle", "cycle_imports",
		"installed", "hdrs", "include_files", "fact_tables", "intermodule_optimization", "heavy",
	}},
	{Name: cycleKind, Key: "first", Attrs: []string{"first", "modules"}},
	{Name: libraryKind, Key: "library", Attrs: []string{"library", "modules", "deps", "options", "flags", "link_srcs", "shared"}},
	{Name: binaryKind, Key: "main", Attrs: []string{"main", "deps", "link_srcs"}},
}

type targeter struct {
	Sources
	all       []*target.Target
	ofUnit    map[*resolve.Unit]*target.Target
	ofDir     map[*resolve.Directory]*target.Target
	ofLibrary map[*resolve.Library]*target.Target
}

func (t *targeter) add(kind, dir, name string, attrs map[string]any) *target.Target {
	t.all = append(t.all, &target.Target{Kind: kind, Dir: dir, Name: name, Attrs: attrs})
	return t.all[len(t.all)-1]
}

func stem(u *resolve.Unit) string { return strings.TrimSuffix(path.Base(u.Path), ".m") }

// Targets gives one target for each source, cycle, library and program, and one for a directory's options.
func (s Sources) Targets() []*target.Target {
	s.checkFlags()
	t := &targeter{Sources: s, ofUnit: map[*resolve.Unit]*target.Target{}, ofDir: map[*resolve.Directory]*target.Target{}, ofLibrary: map[*resolve.Library]*target.Target{}}
	for _, d := range s.Dirs {
		t.addDirectory(d)
	}
	for _, c := range s.Components {
		t.addComponent(c)
	}
	t.addLibraries()
	for _, p := range s.Programs {
		t.add(binaryKind, p.Main.Dir.Path, p.Main.Main.Text+"_bin", map[string]any{
			"main": t.ofUnit[p.Main],
			"deps": append(target.Of(t.ofUnit, p.Extra), t.libraryRefs(p.Libraries)...), "link_srcs": target.Refs[target.File](p.Data),
		})
	}
	return t.all
}

func (t *targeter) addDirectory(d *resolve.Directory) {
	var shared *target.Target
	linksHere := slices.ContainsFunc(t.Libraries, func(l *resolve.Library) bool { return l.Home == d && len(l.Flags) > 0 })
	if linksHere || len(d.Flags.ForSteps()) > 0 || len(d.Shadows) > 0 || d.Work != d.Path {
		shared = t.add(optionsKind, d.Path, optionsKind, map[string]any{"directory": d.Path, "flags": d.Flags.ForSteps().Words(), "shadows": d.Shadows})
		t.ofDir[d] = shared
		if d.Work != d.Path {
			shared.Attrs["working_directory"] = d.Work
		}
	}
	for _, u := range d.Units {
		attrs := map[string]any{
			"src": target.File(u.Path), "nested": unitRecord(u, "").Modules[1:], "flags": u.Flags.ForSteps().Words(), "intermodule_optimization": u.Optimized(),
			"has_submodules": len(u.Modules) == 1 && u.IsParent(), "installed": installedOnly(u),
			"hdrs": target.Refs[target.File](u.HeaderFiles), "include_files": target.Refs[target.File](u.IncludedFiles), "fact_tables": target.Refs[target.File](u.TableFiles),
		}
		if u.Name() != stem(u) {
			attrs["module"] = u.Name()
		}
		if shared != nil {
			attrs["options"] = shared
		}
		t.ofUnit[u] = t.add(moduleKind, d.Path, stem(u), attrs)
		flags := slices.Concat(d.Flags, u.Flags)
		for _, dir := range flags.Values(options.LibraryDir, options.BuildDir) {
			if !filepath.IsAbs(dir) && (len(u.Installed) > 0 || len(flags.Only(options.Library)) > 0) {
				t.WS.Diags.Warnf(d.Pos(), "Bazel's actions cannot see the library directory %s", dir).
					Hintf("name it in .bazelrc instead: build --repo_env=%s=ABSOLUTE_PATH", options.LibDirsVariable)
			}
		}
	}
}

// installedOnly leaves out the imports that have labels, which only Ninja takes to be installed.
func installedOnly(u *resolve.Unit) []string {
	names := slices.Clone(u.Installed)
	for _, edge := range u.Node.Imports {
		if edge.Label != "" {
			names = slices.DeleteFunc(names, func(name string) bool { return name == edge.Name })
		}
	}
	return names
}

// addComponent gives modules their deps. Bazel refuses a cycle of labels, so an import within one is given by name.
func (t *targeter) addComponent(c *resolve.Component) {
	var cycle *target.Target
	if first := c.Units[0]; len(c.Units) > 1 {
		cycle = t.add(cycleKind, first.Dir.Path, stem(first)+"_cycle", map[string]any{"first": first.Name(), "modules": target.Of(t.ofUnit, c.Units)})
	}
	for _, u := range c.Units {
		var names []string
		deps := target.Refs[target.Label](u.Node.Labels())
		for _, dep := range u.Imports {
			if dep.Component == c {
				names = append(names, dep.Name())
			} else {
				deps = append(deps, t.ofUnit[dep])
			}
		}
		attrs := t.ofUnit[u].Attrs
		if attrs["deps"] = deps; cycle != nil {
			attrs["cycle"], attrs["cycle_imports"] = cycle, lang.Set(names)
		}
	}
}

func (t *targeter) addLibraries() {
	units, reached := map[*resolve.Library][]*resolve.Unit{}, map[*resolve.Library][]*resolve.Library{}
	for _, l := range t.Libraries {
		if units[l], reached[l] = resolve.Reach(nil, []*resolve.Library{l}); len(l.Contents) > 0 {
			t.ofLibrary[l] = t.add(libraryKind, l.Dir, l.Name+"_lib", map[string]any{
				"library": l.Name, "modules": target.Of(t.ofUnit, l.Contents), "shared": isShared(l),
				"flags": l.Flags.ForSteps().Words(), "link_srcs": target.Refs[target.File](l.Data),
			})
			if shared := t.ofDir[l.Home]; shared != nil {
				t.ofLibrary[l].Attrs["options"] = shared
			}
		}
	}
	for l, own := range t.ofLibrary {
		// Packages may need each other, and their targets may not: such a one is linked by its modules.
		below := slices.DeleteFunc(slices.Clone(reached[l]), func(other *resolve.Library) bool { return slices.Contains(reached[other], l) })
		own.Attrs["deps"] = slices.Concat(target.Refs[target.Label](l.Labels), t.libraryRefs(below), target.Of(t.ofUnit, resolve.Uncovered(units[l], l.Contents, below)))
	}
}

func (t *targeter) libraryRefs(libraries []*resolve.Library) []target.Ref {
	var refs []target.Ref
	for _, l := range libraries {
		if own := t.ofLibrary[l]; own != nil {
			refs = append(refs, own)
		} else {
			refs = append(refs, target.Refs[target.Label](l.Labels)...)
		}
	}
	return refs
}

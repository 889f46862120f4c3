package resolve

import (
	"encoding/json"
	"fmt"
	"iter"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/findlib"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/lang/rocq/vo"
	"github.com/nyala/nyala/internal/workspace"
)

// everyPlugin stands for all that findlib can find, where we cannot tell which an object loads.
const everyPlugin = "*"

// standardPlugins are the short names that Coq 8 also takes for the plugins that come with it.
var standardPlugins = []string{
	"btauto", "cc", "derive", "extraction", "firstorder", "funind", "ltac", "ltac2", "micromega", "nsatz",
	"number_string_notation", "ring", "rtauto", "ssreflect", "ssrmatching", "tauto", "zify",
}

// isForeign reports whether a plugin does not come with the compiler. Such a plugin may read anything, proofs too.
func isForeign(plugin string) bool {
	if short, legacy := strings.CutSuffix(plugin, "_plugin"); legacy && slices.Contains(standardPlugins, short) {
		return false
	}
	_, pkg := splitPlugin(plugin)
	return findlib.Main(pkg) != "coq-core" && findlib.Main(pkg) != "rocq-runtime"
}

// splitPlugin takes a name such as "x_plugin:pkg.x" apart. Coq 8 looks for the file x_plugin.cmxs, and Rocq 9 for the package.
// A name with neither a colon nor a dot can be both.
func splitPlugin(plugin string) (file, pkg string) {
	if file, pkg, both := strings.Cut(plugin, ":"); both {
		return file + ".cmxs", pkg
	} else if strings.Contains(plugin, ".") {
		return "", plugin
	}
	return plugin + ".cmxs", plugin
}

// pluginsOf returns the foreign plugins that some objects load. The fingerprint is that of the objects.
func pluginsOf(objects []string, fingerprint string) (plugins []string) {
	kept, _ := host.Remembered("rocq plugins "+fingerprint, func() ([]byte, error) {
		for _, file := range objects {
			if filepath.Ext(file) == ".vo" {
				plugins = append(plugins, declaredBy(file)...)
			}
		}
		return json.Marshal(lang.Set(plugins))
	})
	if plugins = nil; json.Unmarshal(kept, &plugins) != nil {
		return []string{everyPlugin}
	}
	return slices.DeleteFunc(plugins, func(plugin string) bool { return !isForeign(plugin) })
}

// declaredBy reads an object, or else its source. With neither it assumes the worst.
func declaredBy(object string) []string {
	plugins, err := vo.Plugins(object)
	if err == nil {
		return plugins
	}
	source, err := os.ReadFile(workspace.Stem(object) + ".v")
	if err != nil {
		return []string{everyPlugin}
	}
	for _, req := range scan.Source("", source).Requests {
		if req.Kind == scan.Plugin {
			plugins = append(plugins, req.Name)
		}
	}
	return plugins
}

// A pluginSearch finds plugins as a compiler does that was given some directories by -I.
type pluginSearch struct {
	findlib.Finder
	answers map[string][]string
	dirs    []string // where Coq 8 looks for a plugin by the name of its file
}

// newPluginSearch takes absolute directories. in may be nil.
func newPluginSearch(h *host.Host, in *installed, includes []string) *pluginSearch {
	s := &pluginSearch{Finder: findlib.Finder{Host: h, Path: includes}, dirs: includes, answers: map[string][]string{}}
	if in == nil {
		return s
	}
	var beside, libraries []string
	if in.Runtime != "" {
		beside = []string{filepath.Dir(in.Runtime)}
	}
	if s.dirs = nil; !in.Dialect().Renamed {
		for _, file := range in.allRoots().Files(h, ".cmxs") {
			libraries = append(libraries, filepath.Dir(file))
		}
		libraries = slices.Compact(libraries)
		s.dirs = slices.Concat(includes, libraries)
	}
	s.Path, s.Stdlib = slices.Concat(includes, beside, libraries, in.Findlib.Path), in.Findlib.Stdlib
	return s
}

// files returns all that loading some plugins reads: each with all that it requires.
// built gives the workspace's plugin for a name, or nil. That one is loaded in place of any other, and its own files are left out.
func (s *pluginSearch) files(plugins []string, built func(name string) *Plugin) (files []string) {
	var packages []string
	met := map[*Plugin]bool{}
	isBuilt := func(name string) bool {
		p := built(name)
		if p != nil && !met[p] {
			met[p], packages = true, append(packages, p.Requires...)
		}
		return p != nil
	}
	for _, plugin := range slices.DeleteFunc(slices.Clone(plugins), isBuilt) {
		file, pkg := splitPlugin(plugin)
		if packages = append(packages, pkg); plugin == everyPlugin {
			packages = append(packages, s.All()...)
		}
		for _, dir := range s.dirs {
			if plugin == everyPlugin {
				files = append(files, s.Host.Tree(dir, ".cmxs")...)
			} else if file != "" && s.Host.Stat(filepath.Join(dir, file)).IsFile() {
				files = append(files, filepath.Join(dir, file))
			}
		}
	}
	for len(packages) > 0 {
		next := packages
		packages = nil
		for _, p := range s.Closure(next, isBuilt) {
			files = append(files, s.Loaded(p)...)
		}
	}
	return lang.Set(files)
}

// search returns the search for some directories of -I.
func (s *Sources) search(includes []string) *pluginSearch {
	key := strings.Join(includes, "\x00")
	if s.searches[key] == nil {
		dirs := make([]string, len(includes))
		for i, dir := range includes {
			dirs[i] = s.WS.Abs(dir)
		}
		s.searches[key] = newPluginSearch(s.WS.Host, s.Installed, dirs)
	}
	return s.searches[key]
}

// PluginFiles returns the absolute files that loading some plugins reads, for a compiler that is given directories by -I,
// and before those some of the workspace's plugins.
func (s *Sources) PluginFiles(plugins, includes []string, built []*Plugin) []string {
	search, key := s.search(includes), fmt.Sprint(plugins, built)
	if _, known := search.answers[key]; !known {
		all := Closure(built)
		search.answers[key] = search.files(plugins, func(name string) *Plugin {
			return append(slices.DeleteFunc(slices.Clone(all), func(p *Plugin) bool { return !p.Provides(name) }), nil)[0]
		})
	}
	return search.answers[key]
}

// CopyMark ends the name of a file that marks the one beside it as a copy for editors.
const CopyMark = ".nyala-copy"

// usePlugins finds the plugins that a module loads from the workspace: those that are built, and those that -I brings in ready built.
func (b *binder) usePlugins(m *Module, r *resolver) {
	plugins := m.Plugins
	if r.installed != nil && b.mayHavePlugins(r) {
		plugins = slices.Concat(plugins, r.installed.Survey(m.Libraries).Plugins)
	}
	if len(plugins) == 0 {
		return
	}
	for _, file := range b.search(r.Includes).files(plugins, func(name string) *Plugin {
		p := b.findPlugin(name, diag.Pos{File: m.Source()})
		if p != nil && !slices.Contains(m.Built, p) {
			m.Built = append(m.Built, p)
		}
		return p
	}) {
		file = b.WS.Locate(".", file)
		if workspace.Inside(file) && (b.Installed == nil || !b.Installed.holds(b.WS.Abs(file)) || b.WS.Walked(file)) && !b.WS.Exists(file+CopyMark) {
			m.Inputs = append(m.Inputs, file)
		}
	}
}

// mayHavePlugins reports whether the workspace could hold a plugin that an installed library loads. Finding those reads the library.
func (b *binder) mayHavePlugins(r *resolver) bool {
	return slices.ContainsFunc(r.Includes, workspace.Inside) || len(b.candidates()) > 0
}

// ByFile yields the archives of the workspace's plugins that the module names by their files, as Coq 8 allows.
func (m *Module) ByFile() iter.Seq2[*Plugin, string] {
	return func(yield func(*Plugin, string) bool) {
		for _, p := range m.Built {
			for _, archive := range p.Archives {
				named := func(plugin string) bool { file, _ := splitPlugin(plugin); return file == path.Base(archive) }
				if !m.Project.Dialect.Renamed && slices.ContainsFunc(m.Plugins, named) && !yield(p, archive) {
					return
				}
			}
		}
	}
}

// IsShared tells the inputs that a module's dependents need too: plugins, and objects that are ready made.
func IsShared(file string) bool {
	return path.Ext(file) == ".cmxs" || path.Ext(file) == ".vo" || strings.HasPrefix(path.Base(file), "META")
}

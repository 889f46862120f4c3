package resolve

import (
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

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
	dirs []string // where Coq 8 looks for a plugin by the name of its file
}

// newPluginSearch takes absolute directories. in may be nil.
func newPluginSearch(h *host.Host, in *installed, includes []string) *pluginSearch {
	s := &pluginSearch{Finder: findlib.Finder{Host: h, Path: includes}, dirs: includes}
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
func (s *pluginSearch) files(plugins []string) (files []string) {
	var packages []string
	for _, plugin := range plugins {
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
	for _, p := range s.Closure(packages, nil) {
		files = append(files, s.Loaded(p)...)
	}
	return lang.Set(files)
}

// PluginFiles returns the absolute files that loading some plugins reads, with the directories of -I.
func (s *Sources) PluginFiles(plugins, includes []string) []string {
	if len(plugins) == 0 {
		return nil
	}
	key := strings.Join(includes, "\x00")
	if s.searches[key] == nil {
		dirs := make([]string, len(includes))
		for i, dir := range includes {
			dirs[i] = s.WS.Abs(dir)
		}
		s.searches[key] = newPluginSearch(s.WS.Host, s.Installed, dirs)
	}
	search := s.searches[key]
	key += "\x00\x00" + strings.Join(plugins, "\x00")
	if _, known := s.pluginFiles[key]; !known {
		s.pluginFiles[key] = slices.Clip(search.files(plugins))
	}
	return s.pluginFiles[key]
}

// usePlugins makes inputs of the ready-built plugins that -I brings in from the workspace.
func (b *binder) usePlugins(m *Module, r *resolver) {
	if !slices.ContainsFunc(r.Includes, workspace.Inside) {
		return
	}
	plugins := m.Plugins
	if r.installed != nil {
		plugins = slices.Concat(plugins, r.installed.Survey(m.Libraries).Plugins)
	}
	for _, file := range b.PluginFiles(plugins, r.Includes) {
		file = b.WS.Locate(".", file)
		if workspace.Inside(file) && (b.Installed == nil || !b.Installed.holds(b.WS.Abs(file)) || b.WS.Walked(file)) {
			m.Inputs = append(m.Inputs, file)
		}
	}
}

// IsShared tells the inputs that a module's dependents need too: plugins, and objects that are ready made.
func IsShared(file string) bool {
	return path.Ext(file) == ".cmxs" || path.Ext(file) == ".vo" || strings.HasPrefix(path.Base(file), "META")
}

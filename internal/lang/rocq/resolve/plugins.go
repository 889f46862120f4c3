package resolve

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// standardPlugins are the short names that Coq 8 also takes for the plugins that come with it.
var standardPlugins = []string{
	"btauto", "cc", "derive", "extraction", "firstorder", "funind", "ltac", "ltac2", "micromega", "nsatz",
	"number_string_notation", "ring", "rtauto", "ssreflect", "ssrmatching", "tauto", "zify",
}

// isForeignPlugin reports whether a request loads a plugin that does not come with the compiler.
// Such a plugin may read anything, proofs too.
func isForeignPlugin(req scan.Request) bool {
	if req.Kind != scan.Plugin {
		return false
	}
	if short, legacy := strings.CutSuffix(req.Name, "_plugin"); legacy && slices.Contains(standardPlugins, short) {
		return false
	}
	pkg := findlibPackage(req.Name)
	return pkg != "coq-core" && pkg != "rocq-runtime"
}

// findlibPackage returns the package of a plugin that is called "pkg.x" or "x_plugin:pkg.x".
func findlibPackage(plugin string) string {
	return qualid.First(plugin[strings.IndexByte(plugin, ':')+1:])
}

// PluginFiles returns the files in the given directories that loading a plugin may read.
// A plugin can need others beside it, so all are taken.
func (in *installed) PluginFiles(plugin string, includes []string) []string {
	dirs := slices.Concat(includes, filepath.SplitList(in.Env["OCAMLPATH"]), []string{filepath.Dir(in.Lib)})
	var files []string
	for i, dir := range dirs {
		if i >= len(includes) {
			dir = filepath.Join(dir, findlibPackage(plugin))
		}
		files = append(files, in.host.Tree(dir, ".cmxs", "META")...)
	}
	return files
}

// workspacePlugins returns the ready-built plugin files that -I brings in from the workspace.
func workspacePlugins(ws *workspace.Workspace, plugin string, includes []string) []string {
	var files []string
	for _, dir := range includes {
		if !workspace.Inside(dir) {
			continue
		}
		found := ws.Host.Tree(ws.Abs(path.Join(dir, path.Base(findlibPackage(plugin)))), ".cmxs", "META")
		entries, _ := ws.Host.ReadDir(ws.Abs(dir)) // the compiler judges a directory that is absent
		for _, e := range entries {
			if name := e.Name(); !e.IsDir() && (path.Ext(name) == ".cmxs" || name == "META" || strings.HasPrefix(name, "META.")) {
				found = append(found, ws.Abs(path.Join(dir, name)))
			}
		}
		for _, file := range found {
			files = append(files, ws.Locate(".", file))
		}
	}
	return files
}

// IsShared tells the inputs that a module's dependents need too: plugins, and objects that are ready made.
func IsShared(file string) bool {
	return path.Ext(file) == ".cmxs" || path.Ext(file) == ".vo" || strings.HasPrefix(path.Base(file), "META")
}

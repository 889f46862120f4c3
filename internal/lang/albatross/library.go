package albatross

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

const libraryVariable = "ALBA_LIBRARY_PATH"

// A library is the verifier and the packages that are installed on this machine.
type library struct {
	ws         *workspace.Workspace
	alba       string   // empty if there is none
	roots      []string // absolute, in the order of search
	visible    bool     // one of the roots exists
	dirs       map[string]string
	interfaces map[name]*source
	unlinked   []*source // interfaces whose uses are not resolved yet
}

func newLibrary(ws *workspace.Workspace) *library {
	l := &library{ws: ws, alba: ws.Host.LookPath("alba"), dirs: map[string]string{}, interfaces: map[name]*source{}}
	for _, d := range ws.DirectivesFor(pathDirective) {
		if d.Dir != "." {
			ws.Diags.Errorf(d.Pos, "%s holds for the whole workspace", d.Key).Hintf("move it to the root directory")
		}
	}
	for _, d := range ws.Settings(".").List(pathDirective) {
		l.roots = append(l.roots, ws.Abs(d.Value))
	}
	for _, root := range filepath.SplitList(ws.Host.Getenv(libraryVariable)) {
		if root != "" {
			l.roots = append(l.roots, ws.Abs(root))
		}
	}
	if l.alba != "" {
		// This is where opam puts the base library. alba asks opam for it.
		l.roots = append(l.roots, filepath.Join(l.alba, "..", "..", "lib", "alba"))
	}
	l.visible = slices.ContainsFunc(l.roots, l.isDir)
	return l
}

func (l *library) isDir(dir string) bool { return l.ws.Host.Stat(dir).IsDir() }

// rank returns the index of the first root that holds a directory, or -1.
func (l *library) rank(dir string) int { return slices.Index(l.roots, filepath.Dir(dir)) }

// findPackage returns the directory of a package in the first root that has one, or "".
func findPackage(roots []string, pkg string, isDir func(string) bool) string {
	for _, root := range roots {
		if dir := filepath.Join(root, pkg); isDir(dir) {
			return dir
		}
	}
	return ""
}

func (l *library) dir(pkg string) string {
	dir, known := l.dirs[pkg]
	if !known {
		dir = findPackage(l.roots, pkg, l.isDir)
		l.dirs[pkg] = dir
	}
	return dir
}

// find returns an installed interface, or nil. Its faults are left to the checks that read it.
func (l *library) find(n name) *source {
	s, known := l.interfaces[n]
	if known || l.dir(n.pkg) == "" {
		return s
	}
	if file := filepath.Join(l.dir(n.pkg), n.module+interfaceExt); l.ws.Host.Stat(file).Exists() {
		data, err := l.ws.Host.ReadFile(file)
		s = &source{header: scan(file, data), name: n, path: file}
		s.opaque = err != nil || s.fault != nil
		l.unlinked = append(l.unlinked, s)
	}
	l.interfaces[n] = s
	return s
}

// names lists a directory's entries that end in a suffix, without it.
func (l *library) names(dir, suffix string) []string {
	var names []string
	entries, _ := l.ws.Host.ReadDir(dir) // they only serve a hint
	for _, e := range entries {
		if stem, ok := strings.CutSuffix(e.Name(), suffix); ok {
			names = append(names, stem)
		}
	}
	return names
}

func suggest(d *diag.Diagnostic, pkg, wrong string, candidates []string) {
	if near, ok := diag.Nearest(wrong, slices.Values(candidates)); ok {
		d.Hintf("did you mean %s?", name{pkg, near})
	}
}

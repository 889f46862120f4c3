// Package project lays out the one name space of module paths. Packages and mapped directories
// are mounted in it, and what they do not cover lies under the library root.
package project

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// LibRootSuffix is what the checker appends to the prefix that the environment gives.
const LibRootSuffix = "lib/lambdapi/lib_root"

// A Mount puts a directory at a module path. Its Dir is absolute if it lies outside the workspace.
type Mount struct {
	graph.Package
	Root scan.Path
	Pos  diag.Pos
	// Faulty marks one whose root path is unknown or taken. Its modules are blocked, and no path leads to them.
	Faulty bool
}

// A Layout says where the modules of each path are.
type Layout struct {
	Mounts []*Mount
	byRoot map[scan.Path]*Mount // those with a root path
	byDir  map[string]*Mount    // the same; of several on one directory, the first by root path

	Loose   *Mount // the files that nothing else covers
	Library *Mount // the library root
	Chosen  bool   // a directive or a flag chose the library root
}

// Read reads the package files, the directives and the environment.
func Read(ws *workspace.Workspace) *Layout {
	l := &Layout{byRoot: map[scan.Path]*Mount{}, byDir: map[string]*Mount{}}
	l.Loose = l.newMount("", ".", diag.Pos{})
	checkFlagDirectives(ws)
	l.findLibraryRoot(ws)
	for _, file := range ws.Files(Language, PackageFile) {
		// The checker never reads the package file of what is installed.
		if path.Base(file) != PackageFile || ws.Generated(file) || l.Vendors(path.Dir(file)) {
			continue
		}
		var read manifest
		if data, ok := ws.ReadPackageFile(file); ok {
			read = parsePackageFile(file, data, ws.Diags)
		}
		m := l.add(ws, read.root, path.Dir(file), read.rootPos)
		m.Name, m.File = cmp.Or(read.name, m.Name), file
	}
	for _, d := range inForce(ws, MapDirKey) {
		if root, dir, err := parseMapDir(d.Value); err == nil { // a bad value has been reported
			l.add(ws, root, locateDir(ws, d, dir), d.Pos)
		}
	}
	l.coverWorkspace(ws)
	l.checkRootPaths(ws)
	return l
}

func (l *Layout) newMount(root scan.Path, dir string, pos diag.Pos) *Mount {
	m := &Mount{Package: graph.Package{Language: Language, Name: root.Plain(), Dir: dir}, Root: root, Pos: pos}
	l.Mounts = append(l.Mounts, m)
	return m
}

// inForce lists a key's directives that no empty one clears, wherever they stand: there is only one name space.
func inForce(ws *workspace.Workspace, key string) []workspace.Directive {
	var all []workspace.Directive
	for _, dir := range ws.Dirs {
		for _, d := range dir.Settings.List(key) {
			if d.Dir == dir.Path {
				all = append(all, d)
			}
		}
	}
	return all
}

// locateDir finds a directory that a directive names. A path that reaches the workspace by a link is in it.
func locateDir(ws *workspace.Workspace, d workspace.Directive, name string) string {
	dir := ws.Locate(d.Dir, name)
	if !ws.Host.Stat(ws.Abs(dir)).IsDir() {
		ws.Diags.Errorf(d.Pos, "%s names %s, which is not a directory", d.Key, dir).
			Hintf("a directive's path is relative to its own file, and a flag's to the working directory")
	}
	if ws.Dir(dir) == nil {
		resolved, errDir := filepath.EvalSymlinks(ws.Abs(dir))
		root, errRoot := filepath.EvalSymlinks(ws.Root)
		if rel := workspace.Rel(root, resolved); errDir == nil && errRoot == nil && ws.Dir(rel) != nil {
			return rel
		}
	}
	return dir
}

func (l *Layout) findLibraryRoot(ws *workspace.Workspace) {
	first, ok := ws.Settings(".").Get(LibRootKey)
	byFlag := ok && first.Pos.Line == 0
	for _, d := range inForce(ws, LibRootKey) {
		switch {
		case d.Dir == "." || byFlag:
		case !ok:
			first, ok = d, true
		case ws.Locate(d.Dir, d.Value) != ws.Locate(first.Dir, first.Value):
			ws.Diags.Errorf(d.Pos, "a second library root").Notef("%s: the first", first.Pos).
				Hintf("a workspace has one; give the other directory a module path with %s", MapDirKey)
		}
	}
	if l.Chosen = ok; ok {
		l.Library = l.newMount("", locateDir(ws, first, first.Value), first.Pos)
		return
	}
	prefix := cmp.Or(ws.Host.Getenv("LAMBDAPI_LIB_ROOT"), ws.Host.Getenv("OPAM_SWITCH_PREFIX"), "/usr/local")
	l.Library = l.newMount("", ws.Locate(".", filepath.Join(prefix, LibRootSuffix)), diag.Pos{})
}

// Vendors reports whether a directory belongs to a library root that is a part of the workspace.
func (l *Layout) Vendors(dir string) bool {
	_, below := workspace.Below(l.Library.Dir, dir)
	return below && l.Library.Dir != "."
}

// add mounts a directory. The root path is empty if it could not be read.
func (l *Layout) add(ws *workspace.Workspace, root scan.Path, dir string, pos diag.Pos) *Mount {
	first := l.byRoot[root]
	if first != nil && first.Dir == dir {
		return first
	}
	m := l.newMount(root, dir, pos)
	if m.Faulty = first != nil || root == ""; !m.Faulty {
		l.byRoot[root] = m
	} else if first != nil {
		ws.Diags.Errorf(pos, "%s and %s both have the root path %s", first.Describe(), dir, root.Plain()).For(first.Describe(), m.scope(pos)).
			Hintf("give one of them another root path, or leave it out with an exclude directive")
	}
	if other := l.byDir[dir]; other == nil || root < other.Root {
		l.byDir[dir] = m
	}
	return m
}

func (m *Mount) scope(declared diag.Pos) string {
	if path.Base(declared.File) == PackageFile {
		return declared.File
	}
	return m.Dir
}

// coverWorkspace names the loose files from a directory above the workspace, if the user has mounted one.
func (l *Layout) coverWorkspace(ws *workspace.Workspace) {
	nearest := ""
	for _, m := range l.Mounts {
		if !filepath.IsAbs(m.Dir) || len(m.Dir) <= len(nearest) || m == l.Library && !l.Chosen {
			continue
		}
		if rel := workspace.Rel(m.Dir, ws.Root); workspace.Inside(rel) {
			nearest, l.Loose.Root = m.Dir, m.Root.Join(scan.Path(rel))
		}
	}
	if l.Loose.Root != "" && l.byRoot[l.Loose.Root] == nil {
		l.byRoot[l.Loose.Root] = l.Loose
	}
}

// Owner returns the mount with the longest root path that is a prefix of p, or else the library root.
func (l *Layout) Owner(p scan.Path) *Mount {
	for ; p != ""; p = p.Parent() {
		if m := l.byRoot[p]; m != nil {
			return m
		}
	}
	return l.Library
}

// Holder returns the mount that names a source: the nearest above it.
func (l *Layout) Holder(file string) *Mount {
	for dir := path.Dir(file); ; dir = path.Dir(dir) {
		// A package that is also the library root gives each file two names. Dedukti can only write the short one.
		if m := l.byDir[dir]; m != nil && (dir != l.Library.Dir || !strings.HasSuffix(file, ".dk")) {
			return m
		}
		if dir == l.Library.Dir && (dir != "." || l.byDir[dir] != nil) {
			return l.Library
		}
		if dir == "." {
			return l.Loose
		}
	}
}

func (m *Mount) Describe() string {
	return cmp.Or(m.File, m.Dir)
}

// checkRootPaths applies the manual's rules, which the checker does not.
func (l *Layout) checkRootPaths(ws *workspace.Workspace) {
	for _, m := range l.Mounts {
		if m.Root == "" || m == l.Loose || m.Faulty {
			continue
		}
		if outer := l.Owner(m.Root.Parent()); outer != l.Library && outer != l.Loose {
			ws.Diags.Warnf(m.Pos, "the root path %s extends %s, that of %s", m.Root.Plain(), outer.Root.Plain(), outer.Describe()).
				Hintf("Lambdapi's manual forbids it, as the two would be installed in one directory; change one")
		}
		if m.File != "" && m.Root.Library() == "std" && l.holdsAnotherStd(ws, m) {
			ws.Diags.Warnf(m.Pos, "the root path std is reserved for the standard library, which is installed in %s", filepath.Join(l.Library.Dir, "std")).
				Hintf("choose another root path: this package hides what is installed under %s", m.Root.Plain())
		}
	}
}

// holdsAnotherStd reports whether something is installed under std that is not a copy of the package m.
func (l *Layout) holdsAnotherStd(ws *workspace.Workspace, m *Mount) bool {
	if l.Library.Dir == "." {
		return false
	}
	library := ws.Abs(l.Library.Dir)
	own := filepath.Join(library, filepath.FromSlash(string(m.Root)))
	data, err := ws.Host.ReadFile(filepath.Join(own, PackageFile))
	isCopy := err == nil && parsePackageFile(PackageFile, data, &diag.List{}).name == m.Name
	return slices.ContainsFunc(ws.Host.Tree(filepath.Join(library, "std"), SourceSuffixes...), func(file string) bool {
		return !isCopy || !strings.HasPrefix(file, own+string(filepath.Separator))
	})
}

// The names of the language, of its checker and of the checker's objects.
const (
	Language     = "lambdapi"
	CheckerName  = "lambdapi"
	ObjectSuffix = ".lpo"
	InstallHint  = `install it with "opam install lambdapi", and run "eval $(opam env)"`
)

// SourceSuffixes are in the checker's order of preference.
var SourceSuffixes = []string{".lp", ".dk"}

// SpelledRoot is the root path as it was written. One that comes from directories above the workspace may need escapes.
func (m *Mount) SpelledRoot() string {
	if m.Name == "" {
		return m.Root.String()
	}
	return m.Root.Plain()
}

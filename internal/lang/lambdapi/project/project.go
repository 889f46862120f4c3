// Package project lays out the one name space of module paths. Packages and mapped directories
// are mounted in it, and what they do not cover lies under a library root.
package project

import (
	"cmp"
	"path"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// A Mount puts a directory at a module path. Its Dir is absolute if it lies outside the workspace.
type Mount struct {
	graph.Package
	Root scan.Path
	Pos  diag.Pos
	// Faulty marks one whose root path is unknown or taken. Its modules are blocked, and no path leads to them.
	Faulty bool

	IsLibrary bool   // it is a library root
	Chosen    bool   // by a directive or a flag
	Suffix    string // tells the outputs of a library root from those of the first
	vendored  bool   // the package files below it are those of installed copies
}

// A Layout says where the modules of each path are.
type Layout struct {
	Mounts []*Mount
	byRoot map[scan.Path]*Mount // those with a root path
	byDir  map[string]*Mount    // the same; of several on one directory, the first by root path

	Loose     *Mount            // the files that nothing else covers
	Library   *Mount            // the library root of the workspace's root
	Libraries []*Mount          // that one first
	libraryAt map[string]*Mount // by its own directory
	libraryOf map[string]*Mount // by a directory where it is in force
}

// Read reads the package files, the directives and the environment.
func Read(ws *workspace.Workspace) *Layout {
	l := &Layout{byRoot: map[scan.Path]*Mount{}, byDir: map[string]*Mount{}, libraryAt: map[string]*Mount{}, libraryOf: map[string]*Mount{}}
	l.Loose = l.newMount("", ".", diag.Pos{})
	checkFlagDirectives(ws)
	l.findLibraries(ws)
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
		if !filepath.IsAbs(m.Dir) || len(m.Dir) <= len(nearest) || m.IsLibrary && (m != l.Library || !m.Chosen) {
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

// Owner returns the mount with the longest root path that is a prefix of p, or else Library.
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
		m, library := l.byDir[dir], l.libraryAt[dir]
		// A package that is also a library root gives each file two names. Dedukti can only write the short one, unless a root path hides it.
		if m != nil {
			if short, _ := workspace.Below(dir, workspace.Stem(file)); library == nil || !strings.HasSuffix(file, ".dk") || l.Owner(scan.Path(short)) != l.Library {
				return m
			}
		}
		if library != nil && (dir != "." || m != nil) {
			return library
		}
		if dir == "." {
			return l.Loose
		}
	}
}

func (m *Mount) Describe() string {
	return cmp.Or(m.File, m.Dir)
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

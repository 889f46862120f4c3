package lambdapi

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/workspace"
)

// libRootSuffix is what the checker appends to the prefix that the environment gives.
const libRootSuffix = "lib/lambdapi/lib_root"

// A mount puts a directory at a module path. Its Dir is absolute if it lies outside the workspace.
type mount struct {
	graph.Package
	root modPath
	pos  diag.Pos
}

// A layout says where the modules of each path are.
type layout struct {
	mounts []*mount
	byRoot map[modPath]*mount // those with a root path
	byDir  map[string]*mount  // the same; of several on one directory, the first by root path

	loose   *mount // the files that nothing else covers
	library *mount // the library root
	chosen  bool   // a directive or a flag chose the library root

	// incomplete says that a package could not be mounted, which would make each require of it a further error.
	incomplete bool
}

func readLayout(ws *workspace.Workspace) *layout {
	l := &layout{byRoot: map[modPath]*mount{}, byDir: map[string]*mount{}}
	l.loose = l.newMount("", ".", diag.Pos{})
	l.findLibraryRoot(ws)
	for _, file := range ws.Files(language, packageFile) {
		// The checker never reads the package file of what is installed.
		if path.Base(file) != packageFile || ws.Generated(file) || l.vendors(path.Dir(file)) {
			continue
		}
		var read manifest
		if data, ok := ws.ReadPackageFile(file); ok {
			read = parsePackageFile(file, data, ws.Diags)
		}
		if read.root == "" {
			l.incomplete = true
		} else if m := l.add(ws, read.root, path.Dir(file), read.rootPos); m != nil {
			m.Name, m.File = cmp.Or(read.name, m.Name), file
		}
	}
	for _, d := range inForce(ws, mapDirKey) {
		if root, dir, err := parseMapDir(d.Value); err == nil { // a bad value has been reported
			l.add(ws, root, locateDir(ws, d, dir), d.Pos)
		}
	}
	l.coverWorkspace(ws)
	l.checkRootPaths(ws)
	return l
}

func (l *layout) newMount(root modPath, dir string, pos diag.Pos) *mount {
	m := &mount{Package: graph.Package{Language: language, Name: root.plain(), Dir: dir}, root: root, pos: pos}
	l.mounts = append(l.mounts, m)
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

func (l *layout) findLibraryRoot(ws *workspace.Workspace) {
	first, ok := ws.Settings(".").Get(libRootKey)
	byFlag := ok && first.Pos.Line == 0
	for _, d := range inForce(ws, libRootKey) {
		switch {
		case d.Dir == "." || byFlag:
		case !ok:
			first, ok = d, true
		case ws.Locate(d.Dir, d.Value) != ws.Locate(first.Dir, first.Value):
			ws.Diags.Errorf(d.Pos, "a second library root").Notef("%s: the first", first.Pos).
				Hintf("a workspace has one; give the other directory a module path with %s", mapDirKey)
		}
	}
	if l.chosen = ok; ok {
		l.library = l.newMount("", locateDir(ws, first, first.Value), first.Pos)
		return
	}
	prefix := cmp.Or(ws.Host.Getenv("LAMBDAPI_LIB_ROOT"), ws.Host.Getenv("OPAM_SWITCH_PREFIX"), "/usr/local")
	l.library = l.newMount("", ws.Locate(".", filepath.Join(prefix, libRootSuffix)), diag.Pos{})
}

// vendors reports whether a directory belongs to a library root that is a part of the workspace.
func (l *layout) vendors(dir string) bool {
	_, below := workspace.Below(l.library.Dir, dir)
	return below && l.library.Dir != "."
}

// add mounts a directory. It returns nil if the root path is taken.
func (l *layout) add(ws *workspace.Workspace, root modPath, dir string, pos diag.Pos) *mount {
	if first := l.byRoot[root]; first != nil {
		if first.Dir != dir {
			l.incomplete = true
			ws.Diags.Errorf(pos, "%s and %s both have the root path %s", first.describe(), dir, root.plain()).
				Hintf("give one of them another root path, or leave it out with an exclude directive")
		}
		return nil
	}
	m := l.newMount(root, dir, pos)
	l.byRoot[root] = m
	if other := l.byDir[dir]; other == nil || root < other.root {
		l.byDir[dir] = m
	}
	return m
}

// coverWorkspace names the loose files from a directory above the workspace, if the user has mounted one.
func (l *layout) coverWorkspace(ws *workspace.Workspace) {
	nearest := ""
	for _, m := range l.mounts {
		if !filepath.IsAbs(m.Dir) || len(m.Dir) <= len(nearest) || m == l.library && !l.chosen {
			continue
		}
		if rel := workspace.Rel(m.Dir, ws.Root); workspace.Inside(rel) {
			nearest, l.loose.root = m.Dir, m.root.join(modPath(rel))
		}
	}
	if l.loose.root != "" && l.byRoot[l.loose.root] == nil {
		l.byRoot[l.loose.root] = l.loose
	}
}

// owner returns the mount with the longest root path that is a prefix of p, or else the library root.
func (l *layout) owner(p modPath) *mount {
	for ; p != ""; p = p.parent() {
		if m := l.byRoot[p]; m != nil {
			return m
		}
	}
	return l.library
}

// holder returns the mount that names a source: the nearest above it.
func (l *layout) holder(file string) *mount {
	for dir := path.Dir(file); ; dir = path.Dir(dir) {
		// A package that is also the library root gives each file two names. Dedukti can only write the short one.
		if m := l.byDir[dir]; m != nil && (dir != l.library.Dir || !strings.HasSuffix(file, ".dk")) {
			return m
		}
		if dir == l.library.Dir && (dir != "." || l.byDir[dir] != nil) {
			return l.library
		}
		if dir == "." {
			return l.loose
		}
	}
}

func (m *mount) describe() string {
	return cmp.Or(m.File, m.Dir)
}

// checkRootPaths applies the manual's rules, which the checker does not.
func (l *layout) checkRootPaths(ws *workspace.Workspace) {
	for _, m := range l.mounts {
		if m.root == "" || m == l.loose {
			continue
		}
		if outer := l.owner(m.root.parent()); outer != l.library && outer != l.loose {
			ws.Diags.Warnf(m.pos, "the root path %s extends %s, that of %s", m.root.plain(), outer.root.plain(), outer.describe()).
				Hintf("Lambdapi's manual forbids it, as the two would be installed in one directory; change one")
		}
		if m.File != "" && m.root.library() == "std" && l.holdsAnotherStd(ws, m) {
			ws.Diags.Warnf(m.pos, "the root path std is reserved for the standard library, which is installed in %s", filepath.Join(l.library.Dir, "std")).
				Hintf("choose another root path: this package hides what is installed under %s", m.root.plain())
		}
	}
}

// holdsAnotherStd reports whether something is installed under std that is not a copy of the package m.
func (l *layout) holdsAnotherStd(ws *workspace.Workspace, m *mount) bool {
	if l.library.Dir == "." {
		return false
	}
	library := ws.Abs(l.library.Dir)
	own := filepath.Join(library, filepath.FromSlash(string(m.root)))
	data, err := ws.Host.ReadFile(filepath.Join(own, packageFile))
	isCopy := err == nil && parsePackageFile(packageFile, data, &diag.List{}).name == m.Name
	return slices.ContainsFunc(ws.Host.Tree(filepath.Join(library, "std"), sourceSuffixes...), func(file string) bool {
		return !isCopy || !strings.HasPrefix(file, own+string(filepath.Separator))
	})
}

package project

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// LibRootSuffix is what the checker appends to the prefix that the environment gives.
const LibRootSuffix = "lib/lambdapi/lib_root"

// The variables that hold paths.
const (
	PrefixVariable = "LAMBDAPI_LIB_ROOT"
	OpamVariable   = "OPAM_SWITCH_PREFIX"
	Why3Variable   = "WHY3CONFIG"
)

// SystemLibrary returns the library root that the environment gives.
func SystemLibrary(ws *workspace.Workspace) string {
	prefix := cmp.Or(ws.Host.Getenv(PrefixVariable), ws.Host.Getenv(OpamVariable), "/usr/local")
	return ws.Locate(".", filepath.Join(prefix, LibRootSuffix))
}

// findLibraries gives each directory its library root. A directive holds in its own directory and below, and a flag everywhere.
func (l *Layout) findLibraries(ws *workspace.Workspace) {
	mount := func(dir string, pos diag.Pos, chosen bool) *Mount {
		m := l.libraryAt[dir]
		if m == nil {
			m = l.newMount("", dir, pos)
			m.IsLibrary, m.Chosen, l.libraryAt[dir], l.Libraries = true, chosen, m, append(l.Libraries, m)
			if len(l.Libraries) > 1 {
				m.Suffix = "-" + strconv.Itoa(len(l.Libraries))
			}
			m.vendored = dir != "." && !ws.Walked(path.Join(dir, PackageFile))
		}
		return m
	}
	top, ok := ws.Settings(".").Get(LibRootKey)
	byFlag := ok && top.Pos.Line == 0
	for _, dir := range ws.Dirs {
		switch d, ok := dir.Settings.Get(LibRootKey); {
		case dir.Path != "." && (byFlag || ok && d.Dir != dir.Path):
			l.libraryOf[dir.Path] = l.LibraryOf(path.Dir(dir.Path))
		case ok:
			l.libraryOf[dir.Path] = mount(locateDir(ws, d, d.Value), d.Pos, true)
		case dir.Path != "." && !l.LibraryOf(path.Dir(dir.Path)).Chosen:
			l.libraryOf[dir.Path] = l.LibraryOf(path.Dir(dir.Path))
		default:
			l.libraryOf[dir.Path] = mount(SystemLibrary(ws), diag.Pos{}, false)
		}
	}
	l.Library = l.libraryOf["."]
}

// LibraryOf returns the library root that is in force in a directory. Outside the workspace it is that of the root.
func (l *Layout) LibraryOf(dir string) *Mount {
	for ; l.libraryOf[dir] == nil && workspace.Inside(dir) && dir != "."; dir = path.Dir(dir) {
		continue
	}
	return cmp.Or(l.libraryOf[dir], l.libraryOf["."])
}

// Vendors reports whether a directory lies below a library root that is a part of the workspace, and no package.
func (l *Layout) Vendors(dir string) bool {
	return slices.ContainsFunc(l.Libraries, func(m *Mount) bool {
		_, below := workspace.Below(m.Dir, dir)
		return below && m.vendored && dir != m.Dir
	})
}

// Destination returns the library root that a mount is installed in. A package that is its own goes to the environment's.
func (l *Layout) Destination(ws *workspace.Workspace, m *Mount) string {
	if dir := l.LibraryOf(m.Dir).Dir; dir != m.Dir {
		return ws.Abs(dir)
	}
	return ws.Abs(SystemLibrary(ws))
}

package workspace

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
)

// otherToolsDirs hold copies of sources or installed libraries, never the user's own files.
var otherToolsDirs = []string{plan.OutDir, "_build", "_opam", "_darcs", "node_modules"}

// InstalledFile lists what nyala install has put into a library's directory.
const InstalledFile = ".nyala-installed"

// notSources mark a directory that the walk passes over: an installed library, or a cache.
var notSources = []string{InstalledFile, "CACHEDIR.TAG"}

// Skipped reports whether the walk passes over a directory of this name wherever it is.
func Skipped(name string) bool {
	return name[0] == '.' || slices.Contains(otherToolsDirs, name)
}

// A visit is a directory still to be read.
type visit struct {
	dir       *Dir
	parent    *visit
	stamp     host.Stamp
	generated []string // paths, relative to the root, that the BUILD files so far make
	children  []*visit
}

// walk reads the tree one level at a time, each level in parallel.
func (w *Workspace) walk() {
	level := []*visit{{dir: &Dir{Path: ".", Settings: w.ignoredDirs()}}}
	for len(level) > 0 {
		parallel.For(len(level), func(i int) { w.read(level[i]) })
		var next []*visit
		for _, v := range level {
			w.Dirs = append(w.Dirs, v.dir)
			w.byPath[v.dir.Path] = v.dir
			next = append(next, v.children...)
		}
		level = next
	}
}

func (w *Workspace) read(v *visit) {
	d := v.dir
	v.stamp = w.Host.Stat(w.Abs(d.Path))
	entries, err := w.Host.ReadDir(w.Abs(d.Path))
	if err != nil {
		w.Diags.Errorf(diag.Pos{File: d.Path}, "cannot list the directory: %v", cause(err)).
			Hintf("make it readable, or leave it out with \"# gazelle:exclude %s\" in the root's %s", d.Path, SettingsFile)
	}
	for _, e := range entries {
		d.Entries = append(d.Entries, e.Name())
	}
	v.generated = append(slices.Clip(v.generated), w.readSettings(d, entries)...)
	excludes := d.Settings.patterns("exclude")
	if matchesAny(excludes, d.Path) || d.Path != "." && slices.ContainsFunc(notSources, func(name string) bool { _, found := slices.BinarySearch(d.Entries, name); return found }) {
		return
	}
	for _, e := range entries {
		name := e.Name()
		file := Join(d.Path, name)
		if name[0] == '.' || matchesAny(excludes, file) {
			continue
		}
		isDir, isFile := e.IsDir(), e.Type().IsRegular()
		if e.Type()&fs.ModeSymlink != 0 && !strings.HasPrefix(name, "bazel-") {
			to := w.Host.Stat(w.Abs(file))
			isFile = to.IsFile()
			isDir = to.IsDir() && matchesAny(d.Settings.patterns("follow"), file) && !v.isWithin(to)
		}
		if isFile {
			d.Files = append(d.Files, name)
		} else if isDir && !Skipped(name) {
			v.children = append(v.children, &visit{dir: &Dir{Path: file, Settings: d.Settings}, parent: v, generated: v.generated})
		}
	}
	for _, file := range v.generated {
		if path.Dir(file) == d.Path && !matchesAny(excludes, file) {
			if _, onDisk := slices.BinarySearch(d.Files, path.Base(file)); !onDisk {
				d.Generated = append(d.Generated, path.Base(file))
			}
		}
	}
	slices.Sort(d.Generated)
	d.Generated = slices.Compact(d.Generated)
	d.Files = append(d.Files, d.Generated...)
	slices.Sort(d.Files)
}

// isWithin reports whether a followed link would lead back to a directory that we are in.
func (v *visit) isWithin(dir host.Stamp) bool {
	for ; v != nil; v = v.parent {
		if v.stamp == dir {
			return true
		}
	}
	return false
}

func matchesAny(patterns []string, file string) bool {
	return slices.ContainsFunc(patterns, func(p string) bool { return doublestar.MatchUnvalidated(p, file) })
}

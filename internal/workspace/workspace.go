// Package workspace finds the root, walks the tree once, and gives the languages its files and settings.
//
// Paths are relative to the root and use slashes. The root directory is ".".
package workspace

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/plan"
)

// Options adjust the walk.
type Options struct {
	// Directives come from the command line. They apply at the root, after those of its files.
	Directives []Directive
	// Digests asks for the digest of every file that is read, and for the outlines of the scans.
	Digests bool
	// Scans are those of an earlier run of this program, undamaged. They spare the reading of the sources that are as they were.
	Scans []byte
	// Unchanged are stamps that have just been confirmed, by absolute path. They spare a second look at the remembered sources.
	Unchanged map[string]host.Stamp
	// Maker runs the recipes of the files that are read. With none, those files stay unknown.
	Maker Maker
	// Foreign are the modules of other Bazel repositories, by language. Only Gazelle knows them.
	Foreign map[string][]Foreign
}

// A Foreign is a module of another Bazel repository.
type Foreign struct {
	Name  string `json:"name"`
	Label string `json:"label"`
}

// Foreign returns those of a language.
func (w *Workspace) Foreign(language string) []Foreign { return w.options.Foreign[language] }

// A Workspace is the tree below one root.
type Workspace struct {
	Root  string // absolute
	Host  *host.Host
	Diags *diag.List
	Dirs  []*Dir // parents first

	options  Options
	bazel    bool // the root has one of Bazel's files
	byPath   map[string]*Dir
	mu       sync.Mutex
	digests  map[string]Digest
	memos    map[string]memo    // of the earlier run
	scans    []byte             // for the next
	recipes  map[string]*Recipe // by output
	directed []*Recipe          // those that directives give
}

// A Dir is a directory that is not excluded.
type Dir struct {
	Path      string
	Files     []string // sorted names, without hidden and excluded ones
	Generated []string // sorted names among Files that a recipe makes, or that a rule of a BUILD file does and are not on disk
	Entries   []string // sorted names of all that is in it
	BuildFile string   // the name of its BUILD file, if it has one
	Settings  *Settings
	Absent    bool // the walk has not found it, and it holds only what recipes make
}

// New returns a workspace that has not been walked, and so serves only for reading files by name.
func New(root string, options Options) *Workspace {
	h, memos := host.New(), readMemos(string(options.Scans))
	h.Root = root
	h.Presume(options.Unchanged)
	return &Workspace{
		Root: root, Host: h, Diags: &diag.List{},
		options: options, byPath: map[string]*Dir{}, digests: make(map[string]Digest, len(memos)),
		memos: memos, scans: make([]byte, 0, len(options.Scans)+len(options.Scans)/16),
	}
}

// Open walks the tree at root. Faults go to the workspace's Diags.
func Open(root string, options Options) *Workspace {
	w := New(root, options)
	w.bazel = slices.ContainsFunc(bazelRootFiles, w.Exists)
	w.walk()
	w.addDirectedRecipes()
	return w
}

// Planning reports whether the workspace is read for a plan that will be kept.
func (w *Workspace) Planning() bool { return w.options.Digests }

// Dir returns the directory at a path, or nil if it is absent or excluded.
func (w *Workspace) Dir(dir string) *Dir { return w.byPath[dir] }

// Settings returns the directives in force in dir, which need not exist.
func (w *Workspace) Settings(dir string) *Settings {
	for Inside(dir) && w.byPath[dir] == nil && dir != "." {
		dir = path.Dir(dir)
	}
	if d := w.byPath[dir]; d != nil {
		return d.Settings
	}
	return w.Dirs[0].Settings
}

// Files returns the sorted paths of the files whose names end in one of the suffixes,
// in the directories where the language is not turned off.
func (w *Workspace) Files(language string, suffixes ...string) []string {
	var files []string
	for _, d := range w.Dirs {
		if !d.Settings.Enabled(language) {
			continue
		}
		for _, name := range d.Files {
			if slices.ContainsFunc(suffixes, func(s string) bool { return strings.HasSuffix(name, s) }) {
				files = append(files, Join(d.Path, name))
			}
		}
	}
	slices.Sort(files)
	return files
}

// Walked reports whether the walk has found a file.
func (w *Workspace) Walked(file string) bool {
	d := w.byPath[path.Dir(file)]
	if d == nil {
		return false
	}
	_, found := slices.BinarySearch(d.Files, path.Base(file))
	return found
}

// Generated reports whether a file counts and cannot be read: a rule of a BUILD file makes it, or a recipe that is not run or has failed.
// It runs the recipe, if it may.
func (w *Workspace) Generated(file string) bool {
	if r := w.recipes[file]; r != nil {
		return !w.run(r)
	}
	d := w.byPath[path.Dir(file)]
	if d == nil {
		return false
	}
	_, found := slices.BinarySearch(d.Generated, path.Base(file))
	return found
}

// Exists reports whether there is a regular or generated file at a path, excluded or not.
func (w *Workspace) Exists(file string) bool {
	return w.recipes[file] != nil || w.Host.Stat(w.Abs(file)).IsFile() || w.Generated(file)
}

// Excluded reports whether a directive excludes a path or a directory above it.
func (w *Workspace) Excluded(file string) bool {
	patterns := w.Settings(path.Dir(file)).patterns("exclude")
	for Inside(file) && !matchesAny(patterns, file) {
		if file == "." {
			return false
		}
		file = path.Dir(file)
	}
	return Inside(file)
}

// LeftOut says why the walk passes over a path of the workspace that exists, and what to do. It is "" if it does not.
func (w *Workspace) LeftOut(language, file string) string {
	top := file
	for w.byPath[path.Dir(top)] == nil {
		top = path.Dir(top)
	}
	switch {
	case w.Excluded(file):
		return "an exclude directive or .bazelignore leaves " + file + " out"
	case !w.Settings(path.Dir(file)).Enabled(language):
		return "a directive turns " + language + " off for " + file
	case top == file && path.Base(top)[0] != '.' && (w.Exists(file) || w.byPath[file] != nil):
		return ""
	case Skipped(path.Base(top)):
		return top + " is hidden or another tool's, and so is not searched: move the sources out of it"
	}
	return fmt.Sprintf("%s is a symbolic link: follow it with \"# gazelle:follow %[1]s\" in the root's %s", top, SettingsFile)
}

// Abs returns the absolute form of a path. One that is absolute already stays so, and a made file has a place of its own.
func (w *Workspace) Abs(file string) string {
	if w.recipes[file] != nil && w.options.Maker != nil {
		return w.options.Maker.Place(file)
	}
	if filepath.Separator == '/' && len(w.Root) > 1 && plan.IsPlain(file) {
		return w.Root + "/" + file
	}
	return AbsFrom(w.Root, file)
}

// Locate returns the path that a file in dir means by name. It is relative to the root if it
// lies in the workspace, and absolute otherwise; Inside tells which.
func (w *Workspace) Locate(dir, name string) string {
	if !filepath.IsAbs(name) {
		if name = path.Join(dir, filepath.ToSlash(name)); Inside(name) {
			return name
		}
	}
	abs := w.Abs(name)
	if rel, err := filepath.Rel(w.Root, abs); err == nil && Inside(filepath.ToSlash(rel)) {
		return filepath.ToSlash(rel)
	}
	return abs
}

// LocateDir is Locate for a directory that a compiler knows by what it is, and not by how it is spelt.
// Links are resolved where that leads into the workspace, or to a directory above it.
func (w *Workspace) LocateDir(dir, name string) string {
	found := w.Locate(dir, name)
	if w.byPath[found] != nil || !w.Host.Stat(w.Abs(found)).IsDir() {
		return found
	}
	resolved, err := filepath.EvalSymlinks(w.Abs(found))
	if _, above := Below(resolved, w.Root); err == nil && (above || Inside(w.Locate(".", resolved))) {
		return w.Locate(".", resolved)
	}
	return found
}

package workspace

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nyala/nyala/internal/diag"
)

// A Recipe says how some files are made. They count as files of the workspace, whatever lies at their paths,
// and are made when one of them is first read.
type Recipe struct {
	Pos     diag.Pos // of the rule or the directive
	Dir     string   // where the command starts
	Command string   // for the shell
	Outputs []string
	Inputs  []string          // all that the command finds around it, with Files
	Files   map[string]string // further files, by their texts
	// Words may name programs that the command starts. Those that are on PATH count by their contents.
	Words []string
	// Env names the variables that it gets, besides the usual ones.
	Env []string

	once  sync.Once
	used  atomic.Bool
	ready bool
}

// A Maker runs recipes.
type Maker interface {
	// Place returns the absolute path of a made file.
	Place(file string) string
	// Make brings the outputs of a recipe up to date. It reports a fault to w.Diags, and returns false if they are not there.
	Make(w *Workspace, r *Recipe) bool
}

// AddRecipe makes a recipe's outputs files of the workspace, but for those that a directive makes.
// It must not be called while files are being read.
func (w *Workspace) AddRecipe(r *Recipe) {
	if w.recipes == nil {
		w.recipes = map[string]*Recipe{}
	}
	r.Outputs = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(r.Outputs))), func(file string) bool {
		old := w.recipes[file]
		return !Inside(file) || file == "." || w.Excluded(file) || old != nil && (old.used.Load() || slices.Contains(w.directed, old))
	})
	for _, file := range r.Outputs {
		if old := w.recipes[file]; old != nil {
			old.Outputs = slices.DeleteFunc(old.Outputs, func(out string) bool { return out == file })
		}
		d, name := w.madeDir(path.Dir(file)), path.Base(file)
		w.recipes[file], d.Files, d.Generated = r, insert(d.Files, name), insert(d.Generated, name)
	}
}

func insert(sorted []string, name string) []string {
	if i, found := slices.BinarySearch(sorted, name); !found {
		return slices.Insert(sorted, i, name)
	}
	return sorted
}

func (w *Workspace) madeDir(dir string) *Dir {
	if w.byPath[dir] == nil {
		d := &Dir{Path: dir, Settings: w.madeDir(path.Dir(dir)).Settings, Absent: true}
		w.Dirs, w.byPath[dir] = append(w.Dirs, d), d
	}
	return w.byPath[dir]
}

// Recipe returns the recipe that makes a file, or nil.
func (w *Workspace) Recipe(file string) *Recipe { return w.recipes[file] }

// RecipeCount returns the number of files that recipes make.
func (w *Workspace) RecipeCount() int { return len(w.recipes) }

// UsedRecipes returns those whose outputs have been asked for, by their first outputs.
func (w *Workspace) UsedRecipes() (used []*Recipe) {
	for _, file := range slices.Sorted(maps.Keys(w.recipes)) {
		if r := w.recipes[file]; r.used.Load() && r.Outputs[0] == file {
			used = append(used, r)
		}
	}
	return used
}

// Made reports whether the outputs of a used recipe could be read.
func (r *Recipe) Made() bool { return r.ready }

// run has a recipe's outputs made, once, and reports whether they can be read.
func (w *Workspace) run(r *Recipe) bool {
	r.once.Do(func() {
		r.used.Store(true)
		if w.refuse(r) {
			return
		}
		ready := true
		for _, file := range r.Inputs {
			if below := w.recipes[file]; below != nil && !w.run(below) {
				ready = false
				w.blockFor(r, below)
			}
		}
		r.ready = ready && w.options.Maker != nil && w.options.Maker.Make(w, r)
	})
	return r.ready
}

// blockFor passes the failure of a recipe on to one that needs its output.
func (w *Workspace) blockFor(r, below *Recipe) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, d := range w.Diags.All() {
		if slices.Contains(d.Scope, below.Outputs[0]) {
			d.For(r.Outputs...)
		}
	}
}

// objectSuffixes end the names of what the compilers write.
var objectSuffixes = []string{".vo", ".vos", ".glob", ".lpo"}

// refuse reports a recipe that cannot run before the modules are known.
func (w *Workspace) refuse(r *Recipe) bool {
	fault := func(format string, args ...any) *diag.Diagnostic {
		return w.Diags.Errorf(r.Pos, "%s cannot be made: %s", r.Outputs[0], fmt.Sprintf(format, args...)).For(r.Outputs...)
	}
	for _, file := range r.Inputs {
		if slices.Contains(objectSuffixes, path.Ext(file)) {
			fault("it needs %s, and sources are made before any module is compiled", file).Hintf("make it with the project's own build, check it in, and drop this rule")
			return true
		} else if !w.Exists(file) {
			fault("its input %s is not in the workspace", file).Hintf("create it, or correct the rule")
			return true
		}
	}
	seen, queue := map[*Recipe]bool{}, []*Recipe{r}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, file := range queue[0].Inputs {
			if below := w.recipes[file]; below == r {
				fault("it is made from itself, through %s", queue[0].Outputs[0]).Hintf("take %s off the inputs", file)
				return true
			} else if below != nil && !seen[below] {
				seen[below], queue = true, append(queue, below)
			}
		}
	}
	return false
}

// Glob returns the files that a pattern from the root matches, and all below the directories that it does.
// A plain name that is no directory stands for itself, whether or not there is such a file.
func (w *Workspace) Glob(pattern string) (files []string) {
	if name, plain := PlainName(pattern); plain && w.byPath[name] == nil {
		return []string{name}
	}
	for _, d := range w.Dirs {
		for _, name := range d.Files {
			if file := Join(d.Path, name); !isOurs(d, name) && matchesAny([]string{pattern, path.Join(pattern, "**")}, file) {
				files = append(files, file)
			}
		}
	}
	return files
}

// isOurs tells the files that Nyala may have written into the tree, and objects, from those that a pattern means.
func isOurs(d *Dir, name string) bool {
	return name == d.BuildFile || slices.Contains(objectSuffixes, path.Ext(name)) || slices.Contains(bazelRootFiles, name) || name == "MODULE.bazel.lock"
}

var globUnescaper = strings.NewReplacer(`\\`, `\`, `\*`, `*`, `\?`, `?`, `\[`, `[`, `\{`, `{`)

// PlainName returns the one path that a pattern without wildcards matches.
func PlainName(pattern string) (name string, plain bool) {
	name = globUnescaper.Replace(pattern)
	return name, Literal(name) == pattern
}

// Literal returns the pattern that matches only one path.
func Literal(name string) string { return globEscaper.Replace(name) }

// Pattern returns the pattern from the root for one that is written in a directory.
func Pattern(dir, pattern string) string { return Directive{Dir: dir, Value: pattern}.pattern() }

// unmade reports whether a file has a recipe and still cannot be read. It then reads as empty.
func (w *Workspace) unmade(file string) bool {
	r := w.recipes[file]
	return r != nil && !w.run(r)
}

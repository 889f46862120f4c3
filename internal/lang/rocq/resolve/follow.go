package resolve

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// maxLoadDepth limits how deep Load may nest.
const maxLoadDepth = 200

// A fileSet is the files that Load and Extra Dependency can find:
// the whole workspace for the generators, and a target's data under Bazel.
type fileSet interface {
	// named returns the paths of the files with a base name.
	named(base string) []string
	exists(file string) bool
	// scan returns nil if the file cannot be read, and has reported why.
	scan(file string) *scan.File
}

// A follower visits the requests of a source and of all that it loads.
type follower struct {
	*resolver
	files fileSet
	diags *diag.List
	// visit gets each request. For a Load, file is what it names, or empty.
	visit func(req *scan.Request, file string)

	total scan.File // the sum of the scans
	done  map[string]bool
}

// follow visits the requests that the flags make, and then those of the source.
func (f *follower) follow(source string, s *scan.File) {
	f.requests(&scan.File{Requests: f.Preloads}, []string{""})
	f.requests(s, []string{source})
}

func (f *follower) requests(s *scan.File, loading []string) {
	f.total.ReadsProofs = f.total.ReadsProofs || s.ReadsProofs
	f.total.Emits = f.total.Emits || s.Emits
	for i := range s.Requests {
		req := &s.Requests[i]
		if req.Kind != scan.Load {
			f.visit(req, "")
			continue
		}
		file := f.findLoaded(req.Name)
		f.visit(req, file)
		switch {
		case file == "" || f.done[file]:
		case slices.Contains(loading, file):
			f.diags.Errorf(req.Pos, "%s loads itself", file).Notef("%s -> %s", strings.Join(loading, " -> "), file).
				Hintf("remove this Load")
		case len(loading) > maxLoadDepth:
			f.diags.Errorf(req.Pos, "Load nests more than %d deep", maxLoadDepth).Hintf("turn some of the files into modules, and Require them")
		default:
			if loaded := f.files.scan(file); loaded != nil {
				f.requests(loaded, append(loading, file))
			}
			if f.done == nil {
				f.done = map[string]bool{}
			}
			f.done[file] = true
		}
	}
}

// findLoaded returns the file that a Load names, or "". A path that starts with a dot is taken from the
// working directory. Any other is tried in each directory of the load path, the latest binding first.
func (f *follower) findLoaded(name string) string {
	if !strings.HasSuffix(name, ".v") {
		name += ".v"
	}
	if !filepath.IsAbs(name) && !strings.HasPrefix(name, "./") && !strings.HasPrefix(name, "../") {
		if file := inLoadPath(f.Options, f.files, name, func(project.Place) bool { return true }); file != "" {
			return file
		}
		return f.outsideFile(name, nil)
	}
	if !filepath.IsAbs(name) {
		name = path.Join(f.Dir, name)
	}
	if f.files.exists(name) {
		return name
	}
	return ""
}

// inLoadPath returns the first workspace file that is called name in a directory of the load path.
func inLoadPath(o *project.Options, files fileSet, name string, accept func(project.Place) bool) string {
	type hit struct {
		file, dir string
		binding   int
	}
	var hits []hit
	name = path.Clean(name)
	try := func(dir, file string) {
		if p, ok := o.Place(dir); ok && accept(p) {
			hits = append(hits, hit{file, dir, p.Binding})
		}
	}
	for _, file := range files.named(path.Base(name)) {
		if dir, ok := strings.CutSuffix("/"+file, "/"+name); ok {
			try(cmp.Or(strings.TrimPrefix(dir, "/"), "."), file)
		}
	}
	// These also find a name that goes through ".." or through an excluded directory.
	for _, b := range append(slices.Clip(o.Bindings), project.Binding{Dir: o.Dir}) {
		if file := path.Join(b.Dir, name); workspace.Inside(file) && files.exists(file) {
			try(b.Dir, file)
		}
	}
	if len(hits) == 0 {
		return ""
	}
	// Within a binding, the compiler tries the directories in the order of their paths.
	return slices.MinFunc(hits, func(a, b hit) int {
		return cmp.Or(b.binding-a.binding, cmp.Compare(strings.TrimPrefix(a.dir, "."), strings.TrimPrefix(b.dir, ".")))
	}).file
}

// outsideFile looks for a file among the libraries that are not in the workspace, and returns its absolute path.
// With a logical name it looks in the directories bound to that name, and otherwise in all.
func (r *resolver) outsideFile(name string, logical *string) string {
	if r.installed == nil {
		return ""
	}
	roots := slices.DeleteFunc(slices.Clone(r.Bindings), func(b project.Binding) bool { return workspace.Inside(b.Dir) })
	slices.Reverse(roots)
	if !r.Boot {
		for _, dir := range r.installed.allRoots() {
			roots = append(roots, project.Binding{Dir: dir})
		}
		roots = append(roots, project.Binding{Dir: filepath.Join(r.installed.Lib, "theories"), Logical: r.dialect.CoreName()})
	}
	for _, root := range roots {
		if logical == nil {
			if found := r.installed.host.Tree(root.Dir, path.Base(name)); len(found) > 0 {
				if i := slices.IndexFunc(found, func(f string) bool { return strings.HasSuffix(filepath.ToSlash(f), "/"+name) }); i >= 0 {
					return found[i]
				}
			}
		} else if qualid.HasPrefix(*logical, root.Logical) {
			if file := filepath.Join(root.Dir, qualid.Path((*logical)[len(root.Logical):]), name); r.installed.host.Stat(file).IsFile() {
				return file
			}
		}
	}
	return ""
}

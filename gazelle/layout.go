package gazelle

import (
	"path"
	"strings"
	"unicode"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/generate"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/target"
	"github.com/nyala/nyala/internal/workspace"
)

// A layout gives every target of the workspace its Bazel package and its name.
type layout struct {
	ws       *workspace.Workspace
	kinds    map[string]*kind
	packages map[string]*bazelPackage // those that have targets of ours
	placed   map[*target.Target]*placed
	lent     map[target.File]*placed
}

// A bazelPackage is a directory that has a BUILD file, or will have.
type bazelPackage struct {
	dir      string
	targets  []*placed
	existing *buildFile
}

// A placed target has a package, and in the end a name.
type placed struct {
	*target.Target
	pkg  *bazelPackage
	name string
}

func newLayout(loaded *lang.Loaded, kinds map[string]*kind) *layout {
	l := &layout{
		ws: loaded.Workspace, kinds: kinds,
		packages: map[string]*bazelPackage{}, placed: map[*target.Target]*placed{}, lent: map[target.File]*placed{},
	}
	var all []*placed
	loaded.Each(func(part lang.Part) {
		for _, t := range part.Targets() {
			dir := l.home(t.Dir)
			for t.Movable && dir != "." && l.ignored(dir) {
				dir = l.home(path.Dir(dir))
			}
			all = append(all, l.place(t, dir))
		}
	})
	for _, t := range generate.Targets(l.ws) {
		all = append(all, l.place(t, l.home(t.Dir)))
	}
	// Only now is it known which package each file lies in.
	for _, p := range all {
		for _, value := range p.Attrs {
			for _, ref := range refsOf(value) {
				if file, ok := ref.(target.File); ok {
					l.lend(file, p.pkg)
				}
			}
		}
	}
	var packages []*bazelPackage
	for _, pkg := range l.packages {
		packages = append(packages, pkg)
	}
	parallel.For(len(packages), func(i int) { packages[i].existing = l.readBuildFile(packages[i].dir) })
	// A target whose key is another target can be matched only when that one has its name.
	for _, keyedByTarget := range []bool{false, true} {
		for _, pkg := range packages {
			l.name(pkg, keyedByTarget)
		}
	}
	return l
}

func refsOf(value any) []target.Ref {
	if ref, ok := value.(target.Ref); ok {
		return []target.Ref{ref}
	}
	refs, _ := value.([]target.Ref)
	return refs
}

func (l *layout) place(t *target.Target, dir string) *placed {
	pkg := l.packages[dir]
	if pkg == nil {
		pkg = &bazelPackage{dir: dir}
		l.packages[dir] = pkg
	}
	p := &placed{Target: t, pkg: pkg}
	pkg.targets, l.placed[t] = append(pkg.targets, p), p
	return p
}

func (l *layout) hasBuildFile(dir string) bool {
	if d := l.ws.Dir(dir); d != nil {
		return d.BuildFile != ""
	}
	// An excluded directory is a package to Bazel all the same.
	return l.ws.Exists(path.Join(dir, "BUILD.bazel")) || l.ws.Exists(path.Join(dir, "BUILD"))
}

// home returns the package for the targets of a directory. It is one above where no BUILD file may be made,
// and where the path is not ASCII, which Bazel 4 refuses in a package's name but not in a file's.
func (l *layout) home(dir string) string {
	for dir != "." && (l.ws.Dir(dir) == nil || l.ws.Dir(dir).Absent || !l.hasBuildFile(dir) &&
		(l.ws.Settings(dir).Value("generation_mode") == "update_only" || strings.ContainsFunc(dir, badInPackage))) {
		dir = path.Dir(dir)
	}
	return dir
}

func badInPackage(r rune) bool { return r > unicode.MaxASCII }

// owner returns the package that a file lies in.
func (l *layout) owner(file target.File) string {
	dir := path.Dir(string(file))
	for dir != "." && l.packages[dir] == nil && !l.hasBuildFile(dir) {
		dir = path.Dir(dir)
	}
	return dir
}

// ignored reports whether Gazelle leaves a package's BUILD file alone.
func (l *layout) ignored(dir string) bool {
	return l.ws.Dir(dir) == nil || len(l.ws.Settings(dir).Own("ignore", dir)) > 0
}

// lend makes a file usable in a package. A source file is private to its own, so one of another gets a target there.
func (l *layout) lend(file target.File, user *bazelPackage) {
	if strings.ContainsAny(string(file), `:\`) || strings.ContainsFunc(string(file), unicode.IsControl) {
		l.ws.Diags.Errorf(diag.Pos{File: string(file)}, "a Bazel label cannot hold a colon, a backslash or a control character").
			Hintf("rename the file or its directory")
	}
	if owner := l.owner(file); owner != user.dir && l.lent[file] == nil && !l.ignored(owner) {
		rel, _ := workspace.Below(owner, string(file))
		name := strings.NewReplacer(".", "_", "/", "_").Replace(rel)
		l.lent[file] = l.place(&target.Target{Kind: fileKind, Dir: owner, Name: name, Attrs: map[string]any{"src": file}}, owner)
	}
}

// label spells a reference as it is written in a package.
func (l *layout) label(ref target.Ref, from string) string {
	switch ref := ref.(type) {
	case *target.Target:
		return shortLabel(l.placed[ref].pkg.dir, l.placed[ref].name, from)
	case target.Part:
		return shortLabel(l.placed[ref.Of].pkg.dir, l.placed[ref.Of].name+ref.Suffix, from)
	case target.File:
		owner := l.owner(ref)
		rel, _ := workspace.Below(owner, string(ref))
		switch lent := l.lent[ref]; {
		case owner == from && strings.HasPrefix(rel, "@"):
			return ":" + rel
		case owner == from:
			return rel
		case lent != nil:
			return shortLabel(owner, lent.name, from)
		}
		return shortLabel(owner, rel, from)
	case target.Label:
		return tidyLabel(string(ref), from)
	}
	panic("unknown reference")
}

func shortLabel(dir, name, from string) string {
	switch {
	case dir == from:
		return ":" + name
	case dir == ".":
		return "//:" + name
	case name == path.Base(dir):
		return "//" + dir
	}
	return "//" + dir + ":" + name
}

// tidyLabel gives the one spelling that buildifier leaves alone.
func tidyLabel(label, from string) string {
	repo, rest, absolute := strings.Cut(label, "//")
	if !absolute {
		return label
	}
	dir, name, named := strings.Cut(rest, ":")
	if !named {
		name = path.Base(dir)
	}
	if repo != "" {
		from = ""
	}
	return repo + shortLabel(path.Clean(dir), name, from)
}

package findlib

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/host"
)

// Native are the predicates of a compiler that is in native code.
var Native = []string{"native", "mt", "mt_posix"}

// A Finder looks for packages along a path, on which the first directory wins.
type Finder struct {
	Host   *host.Host
	Path   []string
	Stdlib string

	mains map[string]*Package
}

// A Package is one that has been found.
type Package struct {
	*Meta // nil if its file cannot be read, or does not define it
	Name  string
	File  string // its META file
	Dir   string
}

// Main returns the name of the package whose META file defines a package.
func Main(name string) string {
	main, _, _ := strings.Cut(name, ".")
	return main
}

// ValidName reports whether a text can name a package, and so a directory.
func ValidName(name string) bool {
	return Main(name) != "" && !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r == 0x7f || strings.ContainsRune(`/\:,"`, r) })
}

// Find returns nil if no directory has a META file for the package.
func (f *Finder) Find(name string) *Package {
	main := f.main(Main(name))
	if main == nil {
		return nil
	}
	p := *main
	p.Name = name
	for _, sub := range strings.Split(name, ".")[1:] {
		if p.Meta != nil {
			p.Meta = p.Sub(sub)
			f.enter(&p)
		}
	}
	return &p
}

func (f *Finder) main(name string) *Package {
	p, known := f.mains[name]
	if known || !ValidName(name) {
		return p
	}
	for i := 0; p == nil && i < len(f.Path); i++ {
		for _, file := range []string{filepath.Join(f.Path[i], name, "META"), filepath.Join(f.Path[i], "META."+name)} {
			if p == nil && f.Host.Stat(file).IsFile() {
				p = &Package{Meta: read(f.Host, file), Name: name, File: file, Dir: filepath.Dir(file)}
				f.enter(p)
			}
		}
	}
	if f.mains == nil {
		f.mains = map[string]*Package{}
	}
	f.mains[name] = p
	return p
}

// enter moves to the directory that a package names.
func (f *Finder) enter(p *Package) {
	if p.Meta != nil {
		dir, _ := p.Get("directory")
		p.Dir = f.locate(p.Dir, dir)
	}
}

func (f *Finder) locate(base, name string) string {
	switch {
	case strings.HasPrefix(name, "^") || strings.HasPrefix(name, "+"):
		return filepath.Join(f.Stdlib, name[1:])
	case filepath.IsAbs(name):
		return name
	}
	return filepath.Join(base, name)
}

// Closure returns the packages that are found among the named ones and all that they require.
// It does not look for those that skip accepts, which may be nil.
func (f *Finder) Closure(names []string, skip func(name string) bool) (found []*Package) {
	graph.Closure(names, func(name string) []string {
		if skip != nil && skip(name) {
			return nil
		}
		p := f.Find(name)
		if p == nil {
			return nil
		}
		if found = append(found, p); p.Meta == nil {
			return nil
		}
		// A preprocessor has further needs, and so has the code that it writes.
		return slices.Concat(p.List("requires", Native...), p.List("requires", append([]string{"ppx_driver"}, Native...)...), p.List("ppx_runtime_deps"))
	})
	return found
}

// Loaded returns the files that loading a package reads, less those of what it requires.
func (f *Finder) Loaded(p *Package) []string {
	files := []string{p.File}
	if p.Meta == nil {
		return files
	}
	names := p.List("plugin", Native...)
	if _, set := p.Get("plugin", Native...); !set {
		names = p.List("archive", append([]string{"plugin"}, Native...)...)
	}
	for _, name := range slices.Concat(names, p.List("exists_if")) {
		base := p.Dir
		if other, rest, _ := strings.Cut(name, "/"); strings.HasPrefix(other, "@") {
			if home := f.Find(other[1:]); home != nil {
				files, base, name = append(files, home.File), home.Dir, rest
			}
		}
		if file := f.locate(base, name); f.Host.Stat(file).IsFile() {
			files = append(files, file)
		}
	}
	return files
}

// Family names a package and all its subpackages, if it is found.
func (f *Finder) Family(name string) []string {
	p := f.Find(name)
	if p == nil {
		return nil
	}
	names := []string{name}
	if p.Meta != nil {
		for _, sub := range p.Subs {
			names = append(names, f.Family(name+"."+sub)...)
		}
	}
	return names
}

// All names every package on the path.
func (f *Finder) All() (names []string) {
	for _, dir := range f.Path {
		entries, _ := f.Host.ReadDir(dir) // a directory of the path need not exist
		for _, e := range entries {
			if name := strings.TrimPrefix(e.Name(), "META."); name == Main(name) {
				names = append(names, f.Family(name)...)
			}
		}
	}
	return names
}

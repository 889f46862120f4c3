package resolve

import (
	"cmp"
	"encoding/json"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/findlib"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/vo"
	"github.com/nyala/nyala/internal/workspace"
)

// everyLibrary stands for all installed libraries, where we cannot tell which a module uses.
const everyLibrary = "*"

// installed reads an installation's libraries, each only when it is first asked for.
// A library is all that lies under one top-level name.
type installed struct {
	*Installation
	host *host.Host
	// fingerprint stands for the contents of files.
	fingerprint func(paths ...string) string
	list        func(library string) listing

	names   []string // of the libraries, if an inventory gives them
	modules map[string][]*candidate
	files   map[string][]string
	facts   map[string]*libraryFacts
	surveys map[string]Survey
	byLast  map[string][]string // libraries, by the last part of a module's name
}

// libraryFacts is what a user of a library depends on.
type libraryFacts struct {
	Fingerprint string   `json:"fingerprint"`
	Mentions    []string `json:"mentions"` // a superset of the libraries that it was compiled against
	Plugins     []string `json:"plugins"`  // the foreign plugins that it loads
	Layout      string   `json:"layout"`   // in an inventory, stands for the names of its modules
}

func NewInstalled(in *Installation, h *host.Host) *installed {
	lib := &installed{
		Installation: in, host: h, fingerprint: h.Fingerprint,
		modules: map[string][]*candidate{}, files: map[string][]string{}, facts: map[string]*libraryFacts{}, surveys: map[string]Survey{},
	}
	lib.list = lib.read
	return lib
}

// library returns the modules under a top-level name.
func (in *installed) library(name string) []*candidate {
	if _, known := in.modules[name]; !known {
		l := in.list(name)
		in.modules[name], in.files[name] = slices.Clip(l.modules), slices.Clip(l.files)
	}
	return in.modules[name]
}

// A listing is what a library holds. It may be shared, and is never changed.
type listing struct {
	modules []*candidate
	files   []string
}

func (in *installed) read(name string) (l listing) {
	add := func(dir string, rank int, implicit bool) {
		files := in.host.Tree(dir, ".vo", ".vos", ".cmxs", ".elpi")
		for _, file := range []string{dir + ".vo", dir + ".vos"} {
			if in.host.Stat(file).IsFile() {
				files = append(files, file)
			}
		}
		// The compiler cannot be kept from seeing what is hidden in user-contrib, so that still counts.
		seen := slices.DeleteFunc(slices.Clone(files), in.isHidden)
		if rank < len(in.Roots) {
			files = seen
		}
		l.files = slices.Concat(l.files, files, in.nativeCode(files))
		for _, c := range compiledModules(seen, dir, name) {
			c.library, c.rank, c.implicit = name, rank, implicit
			l.modules = append(l.modules, c)
		}
	}
	roots := in.allRoots()
	for i, root := range roots {
		add(filepath.Join(root, name), i, false)
	}
	if name == in.Dialect().CoreName() {
		add(filepath.Join(in.Lib, "theories"), len(roots), true)
	}
	return l
}

func (in *installed) isHidden(file string) bool {
	return slices.ContainsFunc(in.Hidden, func(dir string) bool {
		_, below := workspace.Below(dir, file)
		return below
	})
}

// nativeCode returns what native_compute loads for some objects.
func (in *installed) nativeCode(objects []string) (files []string) {
	dirs := make([]string, len(objects))
	for i, file := range objects {
		dirs[i] = filepath.Dir(file)
	}
	for _, dir := range lang.Set(dirs) {
		files = append(files, in.host.Tree(filepath.Join(dir, ".coq-native"), ".cmxs", ".cmi", ".cmx")...)
	}
	return files
}

// ModuleOf returns the installed module that a constant lies in, or "".
func (in *installed) ModuleOf(constant string) (home string) {
	for _, c := range in.library(qualid.First(constant)) {
		if qualid.HasPrefix(constant, c.name) && len(c.name) > len(home) {
			home = c.name
		}
	}
	return home
}

// compiledModules names the objects among the files below a directory that is bound to prefix.
func compiledModules(files []string, dir, prefix string) []*candidate {
	var found []*candidate
	for _, file := range files {
		rel, isObject := strings.CutSuffix(filepath.ToSlash(file[len(dir):]), ".vo")
		name := qualid.Join(prefix, strings.ReplaceAll(strings.TrimPrefix(rel, "/"), "/", "."))
		if isObject && !strings.Contains(rel, ".") && qualid.Valid(name) {
			found = append(found, &candidate{name: name, file: file})
		}
	}
	return found
}

// libraryNames lists the top-level names.
func (in *installed) libraryNames() []string {
	if in.names != nil {
		return in.names
	}
	names := []string{in.Dialect().CoreName()}
	for _, entry := range in.allRoots().Names(in.host, "") {
		if name := strings.TrimSuffix(entry, ".vo"); qualid.IsIdent(name) {
			names = append(names, name)
		}
	}
	return lang.Set(names)
}

// holders returns the libraries that have a module whose name ends in some part. It reads them all.
func (in *installed) holders(last string) []string {
	if in.byLast == nil {
		in.byLast = map[string][]string{}
		for _, name := range in.libraryNames() {
			for _, c := range in.library(name) {
				in.byLast[qualid.Last(c.name)] = append(in.byLast[qualid.Last(c.name)], name)
			}
		}
	}
	return slices.Compact(slices.Clone(in.byLast[last]))
}

// CompilerFacts stand for the compiler, its settings, its plugins, the solver that they start, and the library that comes with it.
func (in *installed) CompilerFacts() []string {
	return []string{"the compiler " + in.fingerprint(in.compilerFiles()...), in.libraryFact(in.Dialect().CoreName())}
}

func (in *installed) compilerFiles() []string {
	files := slices.Concat(in.Coqc[:1], in.settingsFiles(in.Coqc[0]), in.Findlib.Files, in.solvers(ownSolvers))
	if in.Runtime != "" {
		files = append(files, in.host.Tree(filepath.Join(in.Runtime, "plugins"), ".cmxs", "csdpcert")...)
		files = append(files, filepath.Join(in.Runtime, "rocqworker"), filepath.Join(in.Runtime, "META"))
		// To load any plugin, findlib goes through the packages that the compiler is linked with.
		own := findlib.Finder{Host: in.host, Path: append([]string{filepath.Dir(in.Runtime)}, in.Findlib.Path...)}
		for _, p := range own.Closure(append(own.Family(in.CorePackage()), "threads"), nil) {
			files = append(files, p.File)
		}
	}
	return lang.Set(files)
}

func (in *installed) libraryFact(name string) string {
	return "the library " + name + " " + in.factsOf(name).Fingerprint
}

// The programs that the compiler's own tactics start, and those that well-known plugins do.
var (
	ownSolvers    = []string{"csdp", "csdpcert"}
	pluginSolvers = []string{"alt-ergo", "cvc4", "cvc5", "eprover", "gappa", "htimeout", "predict", "vampire", "veriT", "z3", "z3_tptp", "zchaff"}
)

// solvers returns the programs with some names that a step would find.
func (in *installed) solvers(names []string) (files []string) {
	for _, name := range names {
		if file := cmp.Or(in.host.Executable(filepath.Join(filepath.Dir(in.Coqc[0]), name)), in.lookPath(name)); file != "" {
			files = append(files, file)
		}
	}
	return files
}

// lookPath searches a Bazel toolchain's PATH, or else the user's.
func (in *installed) lookPath(name string) string {
	list, own := in.Env["PATH"]
	if !own {
		return in.host.LookPath(name)
	}
	for _, dir := range filepath.SplitList(list) {
		if file := in.host.Executable(filepath.Join(dir, name)); file != "" {
			return file
		}
	}
	return ""
}

// SolverFact stands for the solvers that a foreign plugin may start.
func (in *installed) SolverFact() string {
	return "a solver " + in.fingerprint(in.solvers(pluginSolvers)...)
}

// CheckerFiles returns coqchk's own files. As a subcommand of rocq it is a program beside that.
func (in *installed) CheckerFiles() []string {
	return []string{in.Coqchk[0], filepath.Join(filepath.Dir(in.Coqchk[0]), "rocqchk")}
}

// DocFiles returns coqdoc's own files.
func (in *installed) DocFiles() []string {
	if in.Runtime == "" {
		return in.Coqdoc[:1]
	}
	return append(in.host.Tree(filepath.Join(in.Runtime, "tools", "coqdoc"), ""), in.Coqdoc[0])
}

// Survey covers the named libraries and those that they stand on.
func (in *installed) Survey(libraries []string) Survey {
	libraries = lang.Set(slices.Clone(libraries))
	key := strings.Join(libraries, " ")
	s, known := in.surveys[key]
	if known || len(libraries) == 0 {
		return s
	}
	present := in.libraryNames()
	all := graph.Closure(libraries, func(name string) []string {
		if name == everyLibrary {
			return present
		}
		s.mentions = append(s.mentions, in.factsOf(name).Mentions...)
		return slices.DeleteFunc(slices.Clone(in.factsOf(name).Mentions), func(other string) bool {
			_, found := slices.BinarySearch(present, other)
			return !found && other != everyLibrary
		})
	})
	slices.Sort(all)
	for _, name := range all {
		if name != everyLibrary {
			s.Facts, s.Plugins = append(s.Facts, in.libraryFact(name)), append(s.Plugins, in.factsOf(name).Plugins...)
			s.libraries = append(s.libraries, name)
		}
	}
	s = Survey{slices.Clip(s.Facts), slices.Clip(lang.Set(s.Plugins)), lang.Set(s.mentions), slices.Clip(s.libraries)}
	in.surveys[key] = s
	return s
}

func (in *installed) factsOf(name string) *libraryFacts {
	if f := in.facts[name]; f != nil {
		return f
	}
	modules := in.library(name)
	f := &libraryFacts{Fingerprint: in.fingerprint(in.files[name]...)}
	in.facts[name] = f
	if name == in.Dialect().CoreName() {
		return f
	}
	kept, _ := host.Remembered("rocq mentions "+name+f.Fingerprint, func() ([]byte, error) { return json.Marshal(mentionsOf(modules)) })
	if json.Unmarshal(kept, &f.Mentions) != nil {
		f.Mentions = mentionsOf(modules)
	}
	if !project.IsStandard(name) {
		f.Plugins = pluginsOf(in.files[name], f.Fingerprint)
	}
	return f
}

// mentionsOf reads the summary of every module. What it cannot read, it assumes the worst of.
func mentionsOf(modules []*candidate) []string {
	mentions := map[string]bool{}
	for _, m := range modules {
		names, err := vo.SummaryNames(m.file)
		if err != nil {
			names = []string{everyLibrary}
		}
		for _, n := range names {
			mentions[n] = true
		}
	}
	return slices.Sorted(maps.Keys(mentions))
}

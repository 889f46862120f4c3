package resolve

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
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

	modules map[string][]*candidate
	files   map[string][]string
	facts   map[string]*libraryFacts
}

// libraryFacts is what a user of a library depends on.
type libraryFacts struct {
	Fingerprint string   `json:"fingerprint"`
	Mentions    []string `json:"mentions"` // a superset of the libraries that it was compiled against
	Plugins     bool     `json:"plugins"`  // it may load a plugin of its own
}

func NewInstalled(in *Installation, h *host.Host) *installed {
	return &installed{
		Installation: in, host: h, fingerprint: h.Fingerprint,
		modules: map[string][]*candidate{}, files: map[string][]string{}, facts: map[string]*libraryFacts{},
	}
}

// library returns the modules under a top-level name.
func (in *installed) library(name string) []*candidate {
	if found, known := in.modules[name]; known {
		return found
	}
	var found []*candidate
	add := func(dir string, rank int, implicit bool) {
		files := in.host.Tree(dir, ".vo", ".cmxs", ".elpi")
		if in.host.Stat(dir + ".vo").IsFile() {
			files = append(files, dir+".vo")
		}
		in.files[name] = append(in.files[name], files...)
		for _, c := range compiledModules(files, dir, name) {
			c.library, c.rank, c.implicit = name, rank, implicit
			found = append(found, c)
		}
	}
	roots := in.allRoots()
	for i, root := range roots {
		add(filepath.Join(root, name), i, false)
	}
	if name == in.Dialect().CoreName() {
		add(filepath.Join(in.Lib, "theories"), len(roots), true)
	}
	in.modules[name] = found
	return found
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
	names := []string{in.Dialect().CoreName()}
	for _, entry := range in.allRoots().Names(in.host, "") {
		if name := strings.TrimSuffix(entry, ".vo"); qualid.IsIdent(name) {
			names = append(names, name)
		}
	}
	return lang.Set(names)
}

// CompilerFact stands for the compiler, its plugins and the library that comes with it.
func (in *installed) CompilerFact() string {
	files := []string{in.Coqc[0]}
	if in.Runtime != "" {
		files = append(files, in.host.Tree(filepath.Join(in.Runtime, "plugins"), ".cmxs")...)
		files = append(files, filepath.Join(in.Runtime, "rocqworker"))
	}
	return in.Version + " " + in.fingerprint(files...) + " " + in.factsOf(in.Dialect().CoreName()).Fingerprint
}

// Survey returns a fact for each of the named libraries and of those that they stand on,
// and whether any may load a plugin that does not come with the compiler.
func (in *installed) Survey(libraries []string) (facts []string, plugins bool) {
	if len(libraries) == 0 {
		return nil, false
	}
	present := in.libraryNames()
	all := graph.Closure(libraries, func(name string) []string {
		if name == everyLibrary {
			return present
		}
		return slices.DeleteFunc(slices.Clone(in.factsOf(name).Mentions), func(other string) bool {
			_, found := slices.BinarySearch(present, other)
			return !found && other != everyLibrary
		})
	})
	slices.Sort(all)
	for _, name := range all {
		if name != everyLibrary {
			facts = append(facts, name+" "+in.factsOf(name).Fingerprint)
			plugins = plugins || in.factsOf(name).Plugins
		}
	}
	return facts, plugins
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
	kept, _ := host.Remembered("rocq library "+name+f.Fingerprint, func() ([]byte, error) {
		return json.Marshal(examineLibrary(name, modules))
	})
	found := &libraryFacts{}
	if json.Unmarshal(kept, found) != nil {
		found = examineLibrary(name, modules)
	}
	f.Mentions, f.Plugins = found.Mentions, found.Plugins
	return f
}

// examineLibrary reads every module of a library. What it cannot read, it assumes the worst of.
func examineLibrary(name string, modules []*candidate) *libraryFacts {
	f := &libraryFacts{}
	mentions := map[string]bool{}
	for _, m := range modules {
		names, err := vo.SummaryNames(m.file)
		if err != nil {
			names = []string{everyLibrary}
		}
		for _, n := range names {
			mentions[n] = true
		}
		if !f.Plugins && !project.IsStandard(name) {
			source, err := os.ReadFile(workspace.Stem(m.file) + ".v")
			f.Plugins = err != nil || bytes.Contains(source, []byte("Declare")) &&
				slices.ContainsFunc(scan.Source("", source).Requests, isForeignPlugin)
		}
	}
	f.Mentions = slices.Sorted(maps.Keys(mentions))
	return f
}

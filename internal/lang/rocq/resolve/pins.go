package resolve

import (
	"cmp"
	"maps"
	"slices"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/pin"
	"github.com/nyala/nyala/internal/workspace"
)

// Pins are the fingerprints of what a Bazel action uses of an installation. They are in its key, and a remote worker is held to them.
type Pins struct {
	Compiler  string            `json:"compiler"`
	Libraries map[string]string `json:"libraries"`
	Solvers   string            `json:"solvers,omitempty"`
	Files     map[string]string `json:"files,omitempty"` // plugins, and loaded sources

	// Unknown is a library that resolving a module found on this machine, and that the inventory lacks.
	Unknown  string `json:"-"`
	searched []string
}

func (p *Pins) addFiles(files []string) {
	for _, file := range files {
		if p.Files == nil {
			p.Files = map[string]string{}
		}
		p.Files[file] = contentFingerprint(file)
	}
}

// pinsFor returns what a module uses, whose imports have been resolved against in. Built plugins are in the given directories.
func (inv *Inventory) pinsFor(in *installed, m *Module, built []string) *Pins {
	around := in.Survey(m.Libraries)
	p := &Pins{Compiler: inv.Pins.Compiler, Libraries: map[string]string{}, searched: slices.Sorted(maps.Keys(in.modules))}
	for _, name := range append(around.libraries, in.Dialect().CoreName()) {
		p.Libraries[name] = in.factsOf(name).Fingerprint
	}
	for _, name := range p.searched {
		if inv.Libraries[name] == nil && len(in.modules[name]) > 0 {
			p.Unknown = name
		}
	}
	if plugins := slices.Concat(m.Plugins, around.Plugins); len(plugins) > 0 {
		p.Solvers = inv.Pins.Solvers
		loaded := newPluginSearch(in.host, in, built).files(plugins, func(string) *Plugin { return nil })
		// What the workspace builds is an input, and has another path in each action.
		p.addFiles(slices.DeleteFunc(loaded, func(file string) bool {
			return slices.ContainsFunc(built, func(dir string) bool { _, below := workspace.Below(dir, file); return below })
		}))
	}
	p.addFiles(m.Outside)
	return p
}

// CheckSearched fails if a library in which this machine looked for a module's imports is not as in the inventory.
func (p *Pins) CheckSearched(inv *Inventory) error {
	searched := &Pins{Libraries: map[string]string{}}
	for _, name := range p.searched {
		if facts := inv.Libraries[name]; facts != nil {
			searched.Libraries[name] = facts.Fingerprint
		}
	}
	return searched.Check(&inv.Installation)
}

// Absorb adds what a dependency uses, since loading it loads that too.
func (p *Pins) Absorb(dep *Pins) {
	join := func(theirs, own map[string]string) map[string]string {
		all := map[string]string{}
		maps.Copy(all, theirs)
		maps.Copy(all, own)
		return all
	}
	p.Libraries, p.Files, p.Solvers = join(dep.Libraries, p.Libraries), join(dep.Files, p.Files), cmp.Or(p.Solvers, dep.Solvers)
}

// Check fails if this machine has something else installed.
func (p *Pins) Check(installation *Installation) error {
	in := NewInstalled(installation, host.New())
	in.fingerprint = contentFingerprint
	var differ []string
	compare := func(what, want string, take func() string) {
		if want != "" && want != take() {
			differ = append(differ, what)
		}
	}
	compare("the compiler", p.Compiler, func() string { return contentFingerprint(in.compilerFiles()...) })
	compare("a solver", p.Solvers, in.SolverFact)
	for name, want := range p.Libraries {
		compare("the library "+name, want, func() string {
			in.library(name)
			return contentFingerprint(in.files[name]...)
		})
	}
	for file, want := range p.Files {
		compare(file, want, func() string { return contentFingerprint(file) })
	}
	if slices.Sort(differ); len(differ) > 0 {
		return pin.Differs(differ[0])
	}
	return nil
}

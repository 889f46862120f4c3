package resolve

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/workspace"
)

// An Inventory describes an installation and all its libraries by their contents.
type Inventory struct {
	Installation
	Pins      *Pins                    `json:"pins"` // all of it
	Libraries map[string]*libraryFacts `json:"libraries"`
	// LastNames holds the last name of every module, between blanks.
	LastNames string `json:"last_names"`
	// Others stands for the plugins and loadable files. When it changes, each module is asked again what it uses.
	Others string `json:"others"`

	Objects     []string `json:"-"`
	WhyNoCutoff error    `json:"-"`
}

// describeToolchain describes the compiler of a Bazel toolchain. Relative paths are taken from root.
func describeToolchain(compiler, root string) (*installed, error) {
	h := host.New()
	found, err := describeInstallation(h, workspace.AbsFrom(root, compiler), root)
	if err != nil {
		return nil, err
	}
	// A step under Bazel has no PATH of the user's, and gets the toolchain's.
	found.Env["PATH"], found.Pinned = os.Getenv("PATH"), true
	return NewInstalled(found, h), nil
}

// TakeInventory describes a compiler and its libraries.
func TakeInventory(compiler, root string) (*Inventory, error) {
	in, err := describeToolchain(compiler, root)
	if err != nil {
		return nil, err
	}
	in.fingerprint = contentFingerprint
	inv := &Inventory{Installation: *in.Installation, Libraries: map[string]*libraryFacts{}}
	parallel.Do(func() { inv.WhyNoCutoff = in.CheckCutoff() }, func() {
		inv.Pins = &Pins{Compiler: contentFingerprint(in.compilerFiles()...), Solvers: in.SolverFact(), Libraries: map[string]string{}}
		inv.Pins.addFiles(slices.Concat(in.CheckerFiles(), in.DocFiles()))
		var last []string
		for _, name := range in.libraryNames() {
			inv.Libraries[name] = in.factsOf(name)
			inv.Libraries[name].Layout = layoutOf(in.library(name))
			inv.Pins.Libraries[name] = inv.Libraries[name].Fingerprint
			for _, c := range in.library(name) {
				last, inv.Objects = append(last, qualid.Last(c.name)), append(inv.Objects, c.file)
			}
		}
		inv.LastNames = strings.Join(lang.Set(last), " ")
	})
	inv.NoCutoff = inv.WhyNoCutoff != nil
	return inv, nil
}

// StateOf returns a compiler's version, and then a word that changes when one of its files is written. It reads none of them.
func StateOf(compiler, root string) (string, error) {
	in, err := describeToolchain(compiler, root)
	if err != nil {
		return "", err
	}
	files := slices.Concat(in.compilerFiles(), in.CheckerFiles())
	for _, name := range in.libraryNames() {
		in.library(name)
		files = append(files, in.files[name]...)
	}
	return in.Version + " " + host.StampsOf(files), nil
}

// installed returns the libraries as the inventory knows them.
func (inv *Inventory) installed() *installed {
	in := NewInstalled(&inv.Installation, host.New())
	in.facts, in.names, in.fingerprint = maps.Clone(inv.Libraries), slices.Sorted(maps.Keys(inv.Libraries)), contentFingerprint
	in.list = func(name string) listing { return inv.listing(in, name) }
	return in
}

// listings holds the last listing of each library, as a persistent worker is asked about the same few for every module.
var listings sync.Map

// listing reads a library, unless it was last found in the same places, and as the inventory describes it.
func (inv *Inventory) listing(in *installed, name string) listing {
	facts := inv.Libraries[name]
	if facts == nil {
		return in.read(name)
	}
	type kept struct {
		ground string
		listing
	}
	ground := fmt.Sprintf("%q", slices.Concat([]string{facts.Layout, facts.Fingerprint, in.Version, in.Lib}, in.allRoots(), in.Hidden))
	if last, ok := listings.Load(name); ok && last.(kept).ground == ground {
		return last.(kept).listing
	}
	l := in.read(name)
	if layoutOf(l.modules) == facts.Layout {
		listings.Store(name, kept{ground, l})
	}
	return l
}

// layoutOf digests the names of a library's modules, and which root has each.
func layoutOf(modules []*candidate) string {
	h := sha256.New()
	for _, c := range modules {
		fmt.Fprintln(h, c.name, c.rank)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}

// contentFingerprint digests the names and contents of files, so that equal installations share a remote cache.
func contentFingerprint(paths ...string) string {
	digests := make([][sha256.Size]byte, len(paths))
	parallel.For(len(paths), func(i int) { digests[i], _ = host.HashShared(paths[i]) }) // zeros stand for a file that is not there
	h := sha256.New()
	for i, path := range paths {
		fmt.Fprintf(h, "%s\x00%s", filepath.Base(path), digests[i][:])
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}

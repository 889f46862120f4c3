// Package ocaml finds OCaml's tools, tells what they read, and starts them in a step. It knows nothing of plugins.
package ocaml

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/findlib"
)

// A Toolchain is what a step is told of OCaml. rules/private/ocaml writes the same JSON for Bazel.
type Toolchain struct {
	Ocamlfind string `json:"ocamlfind"` // empty if none was found
	Dune      string `json:"dune"`      // the same
	// Env holds findlib's variables. Under Bazel it also has the PATH of the other tools.
	Env map[string]string `json:"env"`
}

// What a toolchain may lack, and the remedies.
var (
	ErrNoOCaml = errors.New("no OCaml: ocamlfind is not on PATH")
	ErrNoDune  = errors.New("dune is not on PATH")
)

const (
	InstallHint     = "install it (apt install ocaml-nox ocaml-findlib, or opam install ocamlfind)"
	InstallDuneHint = "install it (apt install ocaml-dune, or opam install dune)"
)

// An Installed is a toolchain of this machine.
type Installed struct {
	Toolchain
	host   *host.Host
	config findlib.Config
}

// Find looks for ocamlfind at the given path, which may be empty, and then on PATH. The other tools are sought beside it first.
func Find(h *host.Host, ocamlfind string) (*Installed, error) {
	if !filepath.IsAbs(ocamlfind) || !h.Stat(ocamlfind).IsFile() {
		if ocamlfind = h.LookPath("ocamlfind"); ocamlfind == "" {
			return nil, ErrNoOCaml
		}
	}
	in := &Installed{Toolchain{Ocamlfind: ocamlfind, Env: findlib.Environment(h)}, h, findlib.Configure(h, ocamlfind)}
	in.Dune = in.program("dune")
	return in, nil
}

func (in *Installed) program(name string) string {
	if found := in.host.Executable(filepath.Join(filepath.Dir(in.Ocamlfind), name)); found != "" {
		return found
	}
	return in.host.LookPath(name)
}

// programs are those that ocamlfind or dune may start.
var programs = []string{
	"cppo", "menhir", "ocamlc", "ocamlc.opt", "ocamldep", "ocamldep.opt", "ocamllex", "ocamllex.opt", "ocamlmklib", "ocamlobjinfo",
	"ocamlopt", "ocamlopt.opt", "ocamlyacc",
}

// Finder searches some directories, and then findlib's own path.
func (in *Installed) Finder(first ...string) *findlib.Finder {
	return &findlib.Finder{Host: in.host, Path: slices.Concat(first, in.config.Path), Stdlib: in.config.Stdlib}
}

// Facts stand for the tools, the standard library, and some installed packages, which are usually a Finder's Closure.
// The C toolchain, which OCaml assembles and links with, counts as part of the system.
func (in *Installed) Facts(packages []*findlib.Package) []string {
	tools := slices.Concat([]string{in.Ocamlfind}, in.config.Files, in.Compiled(in.config.Stdlib))
	for _, name := range programs {
		if file := in.program(name); file != "" {
			tools = append(tools, file)
		}
	}
	var files []string
	for _, p := range packages {
		files = slices.Concat(files, []string{p.File, filepath.Join(filepath.Dir(p.File), "dune-package")}, in.Compiled(p.Dir))
	}
	return []string{"OCaml " + in.host.Fingerprint(tools...), "an OCaml package " + in.host.Fingerprint(lang.Set(files)...)}
}

// Compiled returns the files of a library's directory that compiling or linking against it may read.
func (in *Installed) Compiled(dir string) (files []string) {
	entries, _ := in.host.ReadDir(dir) // OCaml judges a directory that is absent
	for _, e := range entries {
		switch file := filepath.Join(dir, e.Name()); {
		case e.Name() == ".private":
			files = append(files, in.Compiled(file)...)
		case !e.IsDir() && !slices.Contains(strings.Fields(".ml .mli .cmt .cmti"), filepath.Ext(file)):
			files = append(files, file)
		}
	}
	return files
}

// Packages returns the packages that flags of ocamlfind name.
func Packages(flags []string) (names []string) {
	for i := 1; i < len(flags); i++ {
		if flags[i-1] == "-package" {
			names = append(names, strings.FieldsFunc(flags[i], func(r rune) bool { return r == ',' || r == ' ' })...)
		}
	}
	return names
}

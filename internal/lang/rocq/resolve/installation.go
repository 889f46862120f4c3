package resolve

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/workspace"
)

// An Installation is a compiler and the libraries that it sees.
type Installation struct {
	Version string   `json:"version"`
	Coqc    []string `json:"coqc"` // each tool is a program and its first arguments
	Coqchk  []string `json:"coqchk"`
	Coqdoc  []string `json:"coqdoc"`
	Lib     string   `json:"lib"`     // holds theories and user-contrib
	Runtime string   `json:"runtime"` // holds the standard plugins
	// Roots are the directories of libraries besides user-contrib, the strongest first.
	Roots []string `json:"roots"`
	// Env is what the tools need to find their own parts.
	Env map[string]string `json:"env"`
}

var ErrNoCompiler = errors.New("no Rocq compiler: neither coqc nor rocq is on PATH")

const InstallHint = "install it (apt install coq, or opam install rocq-prover), or set COQBIN to its directory"

// toolVariables tell the tools where their own parts are.
var toolVariables = []string{
	"COQLIB", "ROCQLIB", "COQCORELIB", "ROCQRUNTIMELIB", "OCAMLPATH", "OCAMLFIND_CONF", "OCAMLLIB", "CAML_LD_LIBRARY_PATH",
}

// findInstallation locates the compiler as coq_makefile would. Relative paths are taken from base.
func findInstallation(h *host.Host, base string) (*Installation, error) {
	find := h.LookPath
	bin := h.Getenv("COQBIN")
	if bin != "" {
		find = func(name string) string { return h.Executable(filepath.Join(workspace.AbsFrom(base, bin), name)) }
	}
	tool := find("coqc")
	if tool == "" {
		tool = find("rocq")
	}
	switch {
	case tool != "":
		return describeInstallation(h, tool, base)
	case bin != "":
		return nil, fmt.Errorf("%w, nor in COQBIN (%s)", ErrNoCompiler, bin)
	}
	return nil, ErrNoCompiler
}

// describeInstallation asks a compiler about itself, and reads the environment as it does.
func describeInstallation(h *host.Host, tool, base string) (*Installation, error) {
	sibling := func(name string) []string {
		return []string{filepath.Join(filepath.Dir(tool), name+filepath.Ext(tool))}
	}
	in := &Installation{Coqc: []string{tool}, Coqchk: sibling("coqchk"), Coqdoc: sibling("coqdoc"), Env: map[string]string{}}
	if workspace.Stem(filepath.Base(tool)) == "rocq" {
		in.Coqc, in.Coqchk, in.Coqdoc = []string{tool, "compile"}, []string{tool, "check"}, []string{tool, "doc"}
	}
	var version, config string
	var errVersion, errConfig error
	ask := func(flag string) (string, error) {
		return h.Ask(tool, slices.Concat(in.Coqc[1:], []string{flag}), toolVariables)
	}
	parallel.Do(func() { version, errVersion = ask("--print-version") }, func() { config, errConfig = ask("-config") })
	if err := cmp.Or(errVersion, errConfig); err != nil {
		return nil, err
	}
	in.Version, _, _ = strings.Cut(strings.TrimSpace(version), " ")
	for line := range strings.Lines(config) {
		switch key, value, _ := strings.Cut(strings.TrimSpace(line), "="); key {
		case "COQLIB", "ROCQLIB":
			in.Lib = workspace.AbsFrom(base, value)
		case "COQCORELIB", "ROCQRUNTIMELIB":
			in.Runtime = workspace.AbsFrom(base, value)
		}
	}
	if _, err := project.ParseDialect(in.Version); err != nil || in.Lib == "" {
		return nil, fmt.Errorf("%s does not answer --print-version and -config as Rocq does", tool)
	}
	for _, name := range toolVariables {
		if value := h.Getenv(name); value != "" {
			in.Env[name] = value
		}
	}
	for _, dir := range in.environmentRoots(h) {
		// What Nyala has built is never an installed library: it would outlive its source.
		ours := slices.Contains(strings.Split(filepath.ToSlash(dir), "/"), plan.OutDir)
		if dir = workspace.AbsFrom(base, dir); !ours && h.Stat(dir).IsDir() && !slices.Contains(in.Roots, dir) && dir != in.UserContrib() {
			in.Roots = append(in.Roots, dir)
		}
	}
	return in, nil
}

func (in *Installation) environmentRoots(h *host.Host) []string {
	var roots []string
	if in.Dialect().Renamed {
		roots = h.Getlist("ROCQPATH")
	}
	roots = append(roots, h.Getlist("COQPATH")...)
	shared := h.Getlist("XDG_DATA_HOME")
	if home := h.Getenv("HOME"); len(shared) == 0 && home != "" {
		shared = []string{filepath.Join(home, ".local", "share")}
	}
	system := h.Getlist("XDG_DATA_DIRS")
	if len(system) == 0 {
		system = []string{"/usr/local/share", "/usr/share"}
	}
	// The compiler takes the last of these directories.
	for _, dir := range slices.Backward(append(shared, system...)) {
		roots = append(roots, filepath.Join(dir, "coq"))
	}
	return roots
}

func (in *Installation) Dialect() project.Dialect {
	d, _ := project.ParseDialect(in.Version) // checked when it was described
	return d
}

func (in *Installation) UserContrib() string { return filepath.Join(in.Lib, "user-contrib") }

// allRoots returns every directory whose subdirectories are libraries, the strongest first.
func (in *Installation) allRoots() lang.Roots {
	return append(slices.Clip(in.Roots), in.UserContrib())
}

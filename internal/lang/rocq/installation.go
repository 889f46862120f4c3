package rocq

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// An installation is a compiler and the libraries that it sees.
type installation struct {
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

var errNoCompiler = errors.New("no Rocq compiler: neither coqc nor rocq is on PATH")

const installHint = "install it (apt install coq, or opam install rocq-prover), or set COQBIN to its directory"

// toolVariables tell the tools where their own parts are.
var toolVariables = []string{
	"COQLIB", "ROCQLIB", "COQCORELIB", "ROCQRUNTIMELIB", "OCAMLPATH", "OCAMLFIND_CONF", "OCAMLLIB", "CAML_LD_LIBRARY_PATH",
}

// findInstallation locates the compiler as coq_makefile would. Relative paths are taken from base.
func findInstallation(h *host.Host, base string) (*installation, error) {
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
		return nil, fmt.Errorf("%w, nor in COQBIN (%s)", errNoCompiler, bin)
	}
	return nil, errNoCompiler
}

// describeInstallation asks a compiler about itself, and reads the environment as it does.
func describeInstallation(h *host.Host, tool, base string) (*installation, error) {
	sibling := func(name string) []string {
		return []string{filepath.Join(filepath.Dir(tool), name+filepath.Ext(tool))}
	}
	in := &installation{Coqc: []string{tool}, Coqchk: sibling("coqchk"), Coqdoc: sibling("coqdoc"), Env: map[string]string{}}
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
	if _, err := parseDialect(in.Version); err != nil || in.Lib == "" {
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
		if dir = workspace.AbsFrom(base, dir); !ours && h.Stat(dir).IsDir() && !slices.Contains(in.Roots, dir) && dir != in.userContrib() {
			in.Roots = append(in.Roots, dir)
		}
	}
	return in, nil
}

func (in *installation) environmentRoots(h *host.Host) []string {
	list := func(name string) []string {
		return slices.DeleteFunc(filepath.SplitList(h.Getenv(name)), func(dir string) bool { return dir == "" })
	}
	var roots []string
	if in.dialect().renamed {
		roots = list("ROCQPATH")
	}
	roots = append(roots, list("COQPATH")...)
	shared := list("XDG_DATA_HOME")
	if home := h.Getenv("HOME"); len(shared) == 0 && home != "" {
		shared = []string{filepath.Join(home, ".local", "share")}
	}
	system := list("XDG_DATA_DIRS")
	if len(system) == 0 {
		system = []string{"/usr/local/share", "/usr/share"}
	}
	for _, dir := range append(shared, system...) {
		roots = append(roots, filepath.Join(dir, "coq"))
	}
	return roots
}

func (in *installation) dialect() dialect {
	d, _ := parseDialect(in.Version) // checked when it was described
	return d
}

func (in *installation) userContrib() string { return filepath.Join(in.Lib, "user-contrib") }

// allRoots returns every directory whose subdirectories are libraries, the strongest first.
func (in *installation) allRoots() []string {
	return append(slices.Clip(in.Roots), in.userContrib())
}

// environment returns all that a tool gets. The roots go through one variable, so that
// a step sees the libraries that the resolver saw and no others.
func (in *installation) environment(scratch string) []string {
	separator := string(os.PathListSeparator)
	env := []string{
		"PATH=" + step.Abs(filepath.Dir(in.Coqc[0])) + separator + step.SystemPath,
		"XDG_DATA_HOME=" + scratch, "XDG_DATA_DIRS=" + scratch,
	}
	pathName, libName, runtimeName := "COQPATH", "COQLIB", "COQCORELIB"
	if in.dialect().renamed {
		pathName, libName, runtimeName = "ROCQPATH", "ROCQLIB", "ROCQRUNTIMELIB"
	}
	if len(in.Roots) > 0 {
		roots := make([]string, len(in.Roots))
		for i, root := range in.Roots {
			roots[i] = step.Abs(root)
		}
		env = append(env, pathName+"="+strings.Join(roots, separator))
	}
	for name, value := range in.Env {
		if !strings.HasPrefix(name, "COQ") && !strings.HasPrefix(name, "ROCQ") {
			// Each holds paths, and the tool starts in another directory than ours.
			paths := slices.DeleteFunc(filepath.SplitList(value), func(path string) bool { return path == "" })
			for i, path := range paths {
				paths[i] = step.Abs(path)
			}
			env = append(env, name+"="+strings.Join(paths, separator))
		}
	}
	env = append(env, libName+"="+step.Abs(in.Lib))
	if in.Runtime != "" {
		env = append(env, runtimeName+"="+step.Abs(in.Runtime))
	}
	return env
}

package resolve

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/findlib"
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
	// Hidden are the directories in the roots that are the workspace's own, and so hold no installed library.
	Hidden  []string       `json:"hidden,omitempty"`
	Findlib findlib.Config `json:"findlib"`
	// These say how the compiler was built, and so how a plugin is.
	Ocamlfind     string   `json:"ocamlfind,omitempty"`
	OCamlFlags    []string `json:"ocaml_flags,omitempty"`
	OCamlWarnings []string `json:"ocaml_warnings,omitempty"`
	// Env is what the tools need to find their own parts.
	Env map[string]string `json:"env"`
	// Pinned says that the record has Pins too, as it does under Bazel.
	Pinned bool `json:"pinned,omitempty"`
	// NoCutoff says that CheckCutoff failed. It is set under Bazel, whose rules cannot know that.
	NoCutoff bool `json:"no_cutoff,omitempty"`
}

var ErrNoCompiler = errors.New("no Rocq compiler: neither coqc nor rocq is on PATH")

const InstallHint = "install it (apt install coq, or opam install rocq-prover), or set COQBIN to its directory"

// ownVariables tell the tools where their own parts are.
var ownVariables = []string{"COQLIB", "ROCQLIB", "COQCORELIB", "ROCQRUNTIMELIB"}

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
	in := &Installation{Coqc: []string{tool}, Coqchk: sibling("coqchk"), Coqdoc: sibling("coqdoc")}
	if workspace.Stem(filepath.Base(tool)) == "rocq" {
		in.Coqc, in.Coqchk, in.Coqdoc = []string{tool, "compile"}, []string{tool, "check"}, []string{tool, "doc"}
	}
	ask := func(flag string) (string, error) {
		return h.Ask(host.Question{
			Tool: tool, Args: slices.Concat(in.Coqc[1:], []string{flag}), Variables: slices.Concat(ownVariables, findlib.Variables),
			RestsOn: func(answer string) []string { return groundsOf(h, tool, base, answer) },
		})
	}
	var version, config string
	var errVersion, errConfig error
	parallel.Do(func() { version, errVersion = ask("--print-version") }, func() { config, errConfig = ask("-config") })
	if err := cmp.Or(errVersion, errConfig); err != nil {
		return nil, err
	}
	in.Version, _, _ = strings.Cut(strings.TrimSpace(version), " ")
	in.readConfig(h, base, config)
	if _, err := project.ParseDialect(in.Version); err != nil || in.Lib == "" {
		return nil, fmt.Errorf("%s does not answer --print-version and -config as Rocq does", tool)
	}
	in.Env = findlib.Environment(h)
	for _, name := range ownVariables {
		if value := h.Getenv(name); value != "" {
			in.Env[name] = value
		}
	}
	for _, dir := range in.environmentRoots(h) {
		if dir = workspace.AbsFrom(base, dir); !plan.IsOurs(dir) && h.Stat(dir).IsDir() && !slices.Contains(in.Roots, dir) && dir != in.UserContrib() {
			in.Roots = append(in.Roots, dir)
		}
	}
	return in, nil
}

// readConfig takes in the compiler's answer to -config.
func (in *Installation) readConfig(h *host.Host, base, config string) {
	for line := range strings.Lines(config) {
		switch key, value, _ := strings.Cut(strings.TrimSpace(line), "="); key {
		case "COQLIB", "ROCQLIB":
			in.Lib = workspace.AbsFrom(base, value)
		case "COQCORELIB", "ROCQRUNTIMELIB":
			in.Runtime = workspace.AbsFrom(base, value)
		case "OCAMLFIND":
			in.Ocamlfind = value
		case "CAMLFLAGS":
			in.OCamlFlags = strings.Fields(value)
		case "WARN":
			in.OCamlWarnings = strings.Fields(value)
		}
	}
	// A compiler that names no ocamlfind still searches as findlib does.
	in.Findlib = findlib.Configure(h, in.Ocamlfind)
	for _, paths := range [][]string{in.Findlib.Path, in.Findlib.Files} {
		for i := range paths {
			paths[i] = workspace.AbsFrom(base, paths[i])
		}
	}
}

// groundsOf returns the files by which a compiler comes to an answer about itself: its settings,
// the library that it found, and those that it would have preferred.
func groundsOf(h *host.Host, tool, base, answer string) []string {
	var in Installation
	in.readConfig(h, base, answer)
	files := append(in.settingsFiles(tool), in.Findlib.Files...)
	libraries := []string{in.Lib}
	if program, err := filepath.EvalSymlinks(tool); err == nil {
		prefix := filepath.Dir(filepath.Dir(program))
		libraries = append(libraries, prefix, filepath.Join(prefix, "lib", "coq"))
		in.Findlib.Path = append(in.Findlib.Path, filepath.Join(prefix, "lib"))
	}
	for _, dir := range libraries {
		if dir != "" {
			files = append(files, filepath.Join(dir, "theories", "Init", "Prelude.vo"))
		}
	}
	for _, dir := range in.Findlib.Path {
		files = append(files, filepath.Join(dir, "rocq-runtime", "META"), filepath.Join(dir, "rocq-runtime", "rocqworker"))
	}
	return files
}

// settingsFiles returns the files in which the compiler looks for variables that the environment lacks.
func (in *Installation) settingsFiles(tool string) (files []string) {
	dirs := []string{filepath.Dir(tool)}
	if program, err := filepath.EvalSymlinks(tool); err == nil {
		dirs = append(dirs, filepath.Dir(program))
	}
	if in.Runtime != "" {
		dirs = append(dirs, in.Runtime)
	}
	for _, dir := range dirs {
		files = append(files, filepath.Join(dir, "coq_environment.txt"))
	}
	return files
}

// holds reports whether a file lies where the compiler finds it without being told.
func (in *Installation) holds(file string) bool {
	return slices.ContainsFunc(slices.Concat(in.allRoots(), in.Findlib.Path, []string{filepath.Dir(in.Runtime)}), func(dir string) bool {
		_, below := workspace.Below(dir, file)
		return below
	})
}

// Relocate encodes plain data, with its paths below a directory made relative to it.
func Relocate(value any, dir string) json.RawMessage {
	data, _ := json.Marshal(value) // it is plain data
	quoted, _ := json.Marshal(dir)
	var pairs []string
	for _, before := range []string{`"`, string(filepath.ListSeparator)} {
		start := before + string(quoted[1:len(quoted)-1])
		pairs = append(pairs, start+"/", before, start+`"`, before+`."`, start+string(filepath.ListSeparator), before+"."+string(filepath.ListSeparator))
	}
	return json.RawMessage(strings.NewReplacer(pairs...).Replace(string(data)))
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

// Preprocessor returns the command that turns an .mlg file into OCaml.
func (in *Installation) Preprocessor() []string {
	if len(in.Coqc) > 1 {
		return []string{in.Coqc[0], "pp-mlg"}
	}
	return []string{filepath.Join(filepath.Dir(in.Coqc[0]), "coqpp"+filepath.Ext(in.Coqc[0]))}
}

// CorePackage is the findlib package of the compiler.
func (in *Installation) CorePackage() string {
	if in.Dialect().Renamed {
		return "rocq-runtime"
	}
	return "coq-core"
}

func (in *Installation) UserContrib() string { return filepath.Join(in.Lib, "user-contrib") }

// allRoots returns every directory whose subdirectories are libraries, the strongest first.
func (in *Installation) allRoots() lang.Roots {
	return append(slices.Clip(in.Roots), in.UserContrib())
}

package ocaml

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/step"
)

// A Session runs OCaml's tools in one staged directory. Given relative paths, they write the same bytes in any checkout.
// Their messages name the user's files, as far as the job knows what the staged ones stand for.
type Session struct {
	Toolchain
	Job *step.Job
	Dir string
	// Path holds directories of packages that come before the installed ones: staged, or absolute.
	Path []string
	// Programs are directories that come first on PATH.
	Programs []string
}

// NewSession reads the record of a toolchain.
func NewSession(job *step.Job, toolchainID, dir string) (*Session, error) {
	s := &Session{Job: job, Dir: dir}
	if err := job.Record(toolchainID, &s.Toolchain); err != nil {
		return nil, err
	}
	if s.Ocamlfind == "" {
		return nil, fmt.Errorf("%w\n  hint: %s", ErrNoOCaml, InstallHint)
	}
	return s, nil
}

// Command prepares any tool to run with OCaml's environment.
func (s *Session) Command(tool string, args ...[]string) step.Command {
	const separator = string(filepath.ListSeparator)
	absolute := func(list string) (dirs []string) {
		for _, dir := range filepath.SplitList(list) {
			if dir != "" {
				dirs = append(dirs, step.Abs(dir))
			}
		}
		return dirs
	}
	var env, packages []string
	for name, value := range s.Env {
		env = append(env, name+"="+strings.Join(absolute(value), separator))
	}
	// The path of the scratch directory could hold the separator.
	for _, dir := range s.Path {
		packages = append(packages, s.Spell(dir))
	}
	scratch := strings.NewReplacer("%", "%#", "=", "%+", ":", "%.").Replace(s.Job.Scratch)
	env = append(env,
		"PATH="+s.Job.SearchPath(slices.Concat(s.Programs, absolute(filepath.Dir(s.Ocamlfind)), absolute(s.Env["PATH"]))...),
		"OCAMLPATH="+strings.Join(append(packages, absolute(s.Env["OCAMLPATH"])...), separator),
		"BUILD_PATH_PREFIX_MAP=/nyala="+scratch)
	return step.Command{Tool: tool, Args: slices.Concat(args...), Dir: s.Dir, Env: env, Rewrite: s.rewrite}
}

// Spell gives a staged path as the tools are told it. An absolute one stays as it is.
func (s *Session) Spell(staged string) string {
	rel, err := filepath.Rel(s.Job.Path(s.Dir), s.Job.Path(staged))
	switch {
	case filepath.IsAbs(staged) || err != nil:
		return staged
	case strings.HasPrefix(rel, "-"):
		return "./" + rel
	}
	return filepath.ToSlash(rel)
}

// Run runs a command of ocamlfind, such as ocamlopt.
func (s *Session) Run(command string, args ...[]string) error {
	return s.Job.Exec(s.Command(s.Ocamlfind, []string{command}, slices.Concat(args...)))
}

// Tool returns the path of a program that comes with OCaml, such as ocamllex.
func (s *Session) Tool(name string) string {
	dirs := slices.Concat([]string{filepath.Dir(s.Ocamlfind)}, filepath.SplitList(s.Env["PATH"]), filepath.SplitList(s.Job.SearchPath()))
	for _, dir := range dirs {
		if file := filepath.Join(dir, name); host.StampOf(file).IsFile() {
			return file
		}
	}
	return filepath.Join(dirs[0], name)
}

// Sort orders .ml and .mli files so that each comes after those that it uses. Of the compiler's flags it takes what bears on that.
func (s *Session) Sort(files, flags []string) (sorted []string, err error) {
	args := []string{"ocamldep", "-sort"}
	for i := 1; i < len(flags); i++ {
		if slices.Contains([]string{"-package", "-pp", "-ppx", "-ppxopt", "-open", "-syntax"}, flags[i-1]) {
			args = append(args, flags[i-1:i+1]...)
		}
	}
	cmd := s.Command(s.Ocamlfind, args, files)
	cmd.Rewrite = func(line string) (string, bool) {
		words := strings.Fields(strings.ReplaceAll(line, `\ `, "\x00"))
		for i, word := range words {
			if words[i] = strings.ReplaceAll(word, "\x00", " "); !slices.Contains(files, words[i]) {
				return s.rewrite(line)
			}
		}
		sorted = append(sorted, words...)
		return "", false
	}
	if err = s.Job.Exec(cmd); err == nil && len(sorted) != len(files) {
		err = fmt.Errorf("ocamldep sorted %d of %d files", len(sorted), len(files))
	}
	return sorted, err
}

func (s *Session) rewrite(line string) (string, bool) {
	if indent, rest, located := strings.Cut(line, `File "`); located && strings.TrimSpace(indent) == "" {
		if file, after, ok := strings.Cut(rest, `", line`); ok {
			file, _ = s.Job.Unstage(s.Dir, file)
			return indent + `File "` + file + `", line` + after, true
		}
	}
	return line, true
}

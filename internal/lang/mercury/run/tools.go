package run

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/step"
)

// tool returns the path of one of Mercury's programs.
func (s *stage) tool(name string) string {
	if name == "mmc" {
		return step.Abs(s.toolchain.Mmc)
	}
	return filepath.Join(filepath.Dir(step.Abs(s.toolchain.Mmc)), name)
}

func (s *stage) searchPath() []string {
	dirs := []string{filepath.Dir(s.tool("mmc"))}
	for _, dir := range s.toolchain.Path {
		dirs = append(dirs, step.Abs(dir))
	}
	return filepath.SplitList(s.job.SearchPath(dirs...))
}

func (s *stage) archiver() string {
	for _, dir := range s.searchPath() {
		if ar, err := exec.LookPath(filepath.Join(dir, "ar")); err == nil {
			return ar
		}
	}
	s.fail(diag.Errorf(diag.Pos{}, "no archiver (ar) was found").Hintf("install binutils"))
	return ""
}

// addLibDirs gives the step the toolchain's installations, and refuses others if a change to them would go unnoticed.
func (s *stage) addLibDirs(unit *record.Unit) {
	known := []string{step.Abs(s.toolchain.Stdlib)}
	for _, dir := range s.toolchain.LibDirs {
		known, s.flags = append(known, step.Abs(dir)), append(s.flags, options.Parse([]string{"--mld", step.Abs(dir)})...)
	}
	for _, dir := range s.flags.Values(options.LibraryDir, options.InterfaceDir, options.BuildDir) {
		if s.toolchain.Sealed && filepath.IsAbs(dir) && !slices.Contains(known, filepath.Clean(dir)) {
			s.fail(diag.Errorf(diag.Pos{File: unit.Source}, "the toolchain does not hold the library directory %s", dir).
				Hintf("add --repo_env=%s=%s to .bazelrc, or the directory to library_dirs of your mercury_toolchain", options.LibDirsVariable, dir))
		}
	}
}

func (s *stage) exec(tool string, args, env []string, rewrite func(string) (string, bool)) {
	if s.err != nil {
		return
	}
	env = append(slices.Clip(env), "PATH="+strings.Join(s.searchPath(), string(filepath.ListSeparator)), "ZERO_AR_DATE=1")
	// The scripts hold the paths at which they were installed, and a toolchain may have been moved.
	if s.toolchain.Stdlib != "" {
		env = append(env, "MERCURY_STDLIB_DIR="+step.Abs(s.toolchain.Stdlib))
	}
	if compiler := s.tool("mercury_compile"); s.exists(compiler) {
		env = append(env, "MERCURY_COMPILER="+compiler)
	}
	s.err = s.job.Exec(step.Command{Tool: tool, Args: args, Dir: s.work("."), Env: env, Rewrite: rewrite})
}

// run runs one of Mercury's programs, and names the user's files in what it prints.
func (s *stage) run(tool string, args ...[]string) { s.runWith(nil, tool, args...) }

func (s *stage) runWith(env []string, tool string, args ...[]string) {
	s.exec(s.tool(tool), slices.Concat(args...), env, func(line string) (string, bool) {
		line, _ = s.job.UnstageLine(s.work("."), line)
		return line, true
	})
}

// ask returns the last line of mmc's answer to a query.
func (s *stage) ask(query string) string {
	lines := []string{""}
	s.exec(s.tool("mmc"), s.flags.Query(query), nil, func(line string) (string, bool) {
		lines = append(lines, line)
		return "", false
	})
	if s.err != nil && len(lines) > 1 {
		fmt.Fprintln(s.job.Output, strings.Join(lines[1:], "\n"))
	}
	return strings.TrimSpace(lines[len(lines)-1])
}

// grade asks mmc, as many flags besides --grade change it, and the scripts know none of the options files.
func (s *stage) grade() string {
	if s.knownGrade == "" {
		s.knownGrade = s.ask("--output-grade-string")
	}
	return s.knownGrade
}

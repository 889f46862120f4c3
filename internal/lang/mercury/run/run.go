package run

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

// tree is the directory of the scratch directory that stands for the workspace root.
const tree = "w"

// Run does one step.
func Run(job *step.Job) error {
	if _, onModule := suffixes[job.Action]; onModule {
		return runModule(job)
	}
	return runProduct(job)
}

// A stage is a step with its tools and settings found. It keeps the first fault, and does nothing after it.
type stage struct {
	job       *step.Job
	err       error
	toolchain Toolchain
	own       Options
	flags     options.Flags
	others    []Options // of the other directories that the closure reaches
	closure   []*Unit
	staged    map[string]string // the workspace path of each staged source, by its path from the working directory
}

func newStage(job *step.Job, toolchain string, unit *Unit, flags, components []string) *stage {
	s := &stage{job: job, own: Options{Dir: path.Dir(unit.Source)}, staged: map[string]string{}}
	if s.fail(job.Record(toolchain, &s.toolchain)); s.err == nil && s.toolchain.Mmc == "" {
		s.fail(diag.Errorf(diag.Pos{}, "no Mercury compiler (mmc) was found").Hintf("%s", InstallHint))
	}
	if unit.Options != "" {
		s.fail(job.Record(unit.Options, &s.own))
	}
	s.flags = options.Parse(s.own.Flags, flags)
	s.fail(job.Mkdir(s.work(".")))
	reached, err := step.Closure(job, components, func(c *Component) []string { return c.Deps })
	s.fail(err)
	seen := map[string]bool{"": true, unit.Options: true}
	for _, c := range reached {
		s.closure = append(s.closure, c.Units...)
		for _, u := range c.Units {
			if !seen[u.Options] {
				seen[u.Options] = true
				s.others = append(s.others, Options{})
				s.fail(job.Record(u.Options, &s.others[len(s.others)-1]))
			}
		}
	}
	s.checkUnique(unit)
	return s
}

func (s *stage) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// result tells the user of a located fault, which needs no further words.
func (s *stage) result() error {
	if fault := (*diag.Diagnostic)(nil); errors.As(s.err, &fault) {
		fmt.Fprintln(s.job.Output, fault.Error())
		return step.ErrFailed
	}
	return s.err
}

func (s *stage) checkUnique(unit *Unit) {
	sources := map[string]*Unit{}
	for _, u := range s.closure {
		for _, name := range u.Modules {
			if first := sources[name]; first != nil && first.Out != u.Out {
				s.fail(diag.Errorf(diag.Pos{File: s.job.Show(unit.Source)}, "two modules called %s are reached from here: %s and %s",
					name, first.Source, u.Source).Hintf("rename one: a program has one module of each name"))
			}
			sources[name] = u
		}
	}
}

// work returns the staged path of a name in the working directory.
func (s *stage) work(name string) string {
	return path.Join(tree, s.own.Dir, name)
}

// local returns the path from the working directory to a workspace path. No tool takes it for an option.
func (s *stage) local(file string) string {
	rel := workspace.Rel(s.own.Dir, file)
	if strings.ContainsAny(rel[:1], "-@") {
		return "./" + rel
	}
	return rel
}

// inherited returns the flags with the roles that other directories of the closure have.
// A module whose interface uses an installed library makes its importers need that library too.
func (s *stage) inherited(roles ...options.Role) options.Flags {
	var flags options.Flags
	for _, other := range s.others {
		if other.Dir == s.own.Dir && slices.Equal(other.Flags, s.own.Flags) {
			continue
		}
		for _, flag := range options.Parse(other.Flags).Only(roles...) {
			if (flag.Role == options.LinkObject || flag.Role == options.InitFile) && !filepath.IsAbs(flag.Value) {
				flag.Value = s.local(path.Join(other.Dir, flag.Value))
			}
			flags = append(flags, flag)
		}
	}
	return flags
}

// source stages workspace files in their places.
func (s *stage) source(files ...step.File) {
	for _, f := range files {
		if name := s.local(f.Path); s.staged[name] == "" {
			s.staged[name] = f.Path
			s.fail(s.job.Link(f.Location(), path.Join(tree, f.Path)))
		}
	}
}

// built stages the outputs of units in the working directory, where the tools look first, and returns their names.
func (s *stage) built(units []*Unit, suffixes ...string) []string {
	var names []string
	for _, u := range units {
		for _, file := range u.Files(suffixes...) {
			names = append(names, path.Base(file))
			s.link(file, path.Base(file))
		}
	}
	return names
}

func (s *stage) link(file, name string) {
	if s.err == nil {
		s.err = s.job.Link(file, s.work(name))
	}
}

func (s *stage) publish(name, output string) {
	if s.err == nil {
		s.err = s.job.Publish(s.work(name), output)
	}
}

func (s *stage) exists(name string) bool {
	if !filepath.IsAbs(name) {
		name = s.job.Path(s.work(name))
	}
	_, err := os.Stat(name)
	return err == nil
}

func absolute(file string) string {
	if abs, err := filepath.Abs(filepath.FromSlash(file)); err == nil {
		return abs
	}
	return file
}

// tool returns the path of one of Mercury's programs.
func (s *stage) tool(name string) string {
	if name == "mmc" {
		return absolute(s.toolchain.Mmc)
	}
	return filepath.Join(filepath.Dir(absolute(s.toolchain.Mmc)), name)
}

func (s *stage) exec(tool string, args []string, rewrite func(string) (string, bool)) {
	if s.err != nil {
		return
	}
	dirs := []string{filepath.Dir(s.tool("mmc"))}
	for _, dir := range s.toolchain.Path {
		dirs = append(dirs, absolute(dir))
	}
	env := []string{"PATH=" + strings.Join(append(dirs, step.SystemPath), string(filepath.ListSeparator)), "ZERO_AR_DATE=1"}
	// The scripts hold the paths at which they were installed, and a toolchain may have been moved.
	if s.toolchain.Stdlib != "" {
		env = append(env, "MERCURY_STDLIB_DIR="+absolute(s.toolchain.Stdlib))
	}
	if compiler := s.tool("mercury_compile"); s.exists(compiler) {
		env = append(env, "MERCURY_COMPILER="+compiler)
	}
	s.err = s.job.Exec(step.Command{Tool: tool, Args: args, Dir: s.work("."), Env: env, Rewrite: rewrite})
}

// run runs one of Mercury's programs, and names the user's files in what it prints.
func (s *stage) run(tool string, args ...[]string) {
	s.exec(s.tool(tool), slices.Concat(args...), func(line string) (string, bool) {
		for _, name := range slices.Sorted(maps.Keys(s.staged)) {
			if rest, ok := strings.CutPrefix(strings.TrimPrefix(line, "./"), strings.TrimPrefix(name, "./")+":"); ok {
				return s.job.Show(s.staged[name]) + ":" + rest, true
			}
		}
		return line, true
	})
}

// fixedFlags come last on every command line: all stages must agree on one flat layout, and none makes .opt files.
var fixedFlags = []string{
	"--no-use-subdirs", "--no-use-grade-subdirs", "--no-intermodule-optimization",
	"--no-transitive-intermodule-optimization", "--no-intermodule-analysis", "--no-use-opt-files", "--no-use-trans-opt-files",
}

// Query returns the arguments with which mmc prints one fact that follows from the flags.
func Query(flags options.Flags, query string) []string {
	return slices.Concat(flags.Words(), fixedFlags, []string{query})
}

// ask returns the last line of mmc's answer to a query.
func (s *stage) ask(query string) string {
	lines := []string{""}
	s.exec(s.tool("mmc"), Query(s.flags, query), func(line string) (string, bool) {
		lines = append(lines, line)
		return "", false
	})
	if s.err != nil && len(lines) > 1 {
		fmt.Fprintln(s.job.Output, strings.Join(lines[1:], "\n"))
	}
	return strings.TrimSpace(lines[len(lines)-1])
}

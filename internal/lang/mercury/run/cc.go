package run

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/step"
)

// headers stages all the headers that C code may include, and returns the other directories that hold some.
func (s *stage) headers() (dirs []string) {
	s.built(s.closure, ".mh", ".mih")
	for _, u := range s.closure {
		s.source(u.Headers...)
		if len(u.Headers) > 0 {
			dirs = append(dirs, s.local(path.Dir(u.Source)))
		}
	}
	for _, other := range s.others {
		dirs = append(append(dirs, s.local(other.Dir)), s.moved(other).HeaderDirs()...)
	}
	return dirs
}

// builtIn returns where mmc --make, run in a directory, has put the files with some suffixes, with --use-grade-subdirs or without.
func (s *stage) builtIn(dir, grade string, suffixes ...string) []string {
	dirs := options.Subdirs(dir, suffixes...)
	for _, machine := range s.list(filepath.Join(dir, "Mercury", grade)) {
		dirs = append(dirs, options.Subdirs(machine, suffixes...)...)
	}
	return slices.DeleteFunc(dirs, func(dir string) bool { return !s.exists(dir) })
}

// includeDirs has mmc's order, in which the installation comes after the directories that flags name.
func (s *stage) includeDirs(grade string, more []string) []string {
	dirs := slices.Concat([]string{"."}, s.flags.Values(options.CIncludeDir, options.BuildDir), more)
	for _, dir := range s.distinct(options.BuildDir) {
		dirs = append(dirs, s.builtIn(dir, grade, ".mih", ".mh")...)
	}
	for _, dir := range s.installations() {
		dirs = append(dirs, filepath.Join(dir, "lib", grade, "inc"), filepath.Join(dir, "inc"))
	}
	if s.toolchain.Stdlib != "" {
		dirs = append(dirs, filepath.Join(step.Abs(s.toolchain.Stdlib), "conf"))
	}
	return unique(dirs)
}

// A switchFor is a switch of mmc, by its names, and what a script is told when it is not as by default.
type switchFor struct {
	names     string
	byDefault bool
	flag      string
}

func (s *stage) scriptFlags(grade string, switches []switchFor) []string {
	flags := []string{"--grade", grade}
	for _, w := range switches {
		if s.flags.On(w.byDefault, strings.Fields(w.names)...) != w.byDefault {
			flags = append(flags, w.flag)
		}
	}
	return flags
}

var (
	debugSwitch = switchFor{"c-debug target-debug", false, "--c-debug"}
	ccSwitches  = []switchFor{
		debugSwitch, {"c-optimize c-optimise", true, "--no-c-optimize"}, {"ansi-c", true, "--no-ansi"}, {"warn-target-code", true, "--no-check"},
	}
)

// picFlags are those of mmc for the objects of a shared library.
var picFlags = []string{"-fPIC", "-DMR_PIC"}

// cCompiler returns a function that compiles one C file.
func (s *stage) cCompiler(grade string, includes []string, pic bool) func(source, object string) {
	flags := s.scriptFlags(grade, ccSwitches)
	if s.toolchain.Stdlib != "" {
		flags = append(flags, "--no-mercury-stdlib-dir") // mgnuc would put it before all other directories
	}
	flags = append(flags, "--")
	for _, dir := range s.includeDirs(grade, includes) {
		flags = append(flags, "-I"+dir)
	}
	for _, dir := range s.flags.Values(options.FrameworkDir) {
		flags = append(flags, "-F"+dir)
	}
	if pic {
		flags = append(flags, picFlags...)
	}
	flags = append(flags, s.flags.Values(options.CFlags)...)
	if len(s.flags.Only(options.GCCFlags, options.ClangFlags)) > 0 {
		if kind := s.ask("--output-c-compiler-type"); strings.HasPrefix(kind, "gcc") {
			flags = append(flags, s.flags.Values(options.GCCFlags)...)
		} else if strings.HasPrefix(kind, "clang") {
			flags = append(flags, s.flags.Values(options.ClangFlags)...)
		}
	}
	env := slices.Concat(s.variable("MERCURY_C_COMPILER", options.CCompiler), s.variable("MERCURY_C_COMPILER_TYPE", options.CCompilerType))
	return func(source, object string) { s.runWith(env, "mgnuc", flags, []string{"-c", source, "-o", object}) }
}

// variable hands the value of a flag, if it is given, to a script.
func (s *stage) variable(name string, role options.Role) []string {
	if value := s.flags.Last(role); value != "" {
		return []string{name + "=" + value}
	}
	return nil
}

func (s *stage) objects(m *record.Module) {
	s.job.Stands(path.Join(tree, m.Src.Path), m.Src.Path) // the C code has #line directives
	compile := s.cCompiler(s.grade(), s.headers(), s.job.Action == record.SharedObject)
	sources := append(s.built([]*record.Unit{m.Unit}, ".c"), s.builtFacts([]*record.Unit{m.Unit}, ".c")...)
	for i, output := range m.Unit.Outputs(s.job.Action) {
		object := strings.TrimSuffix(sources[i], ".c") + ".o"
		compile(sources[i], object)
		s.publish(object, output)
	}
}

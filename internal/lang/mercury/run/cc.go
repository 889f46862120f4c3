package run

import (
	"path"
	"path/filepath"
	"strings"

	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/record"
)

// headers stages all the headers that C code may include, and returns the flags that find those of other directories.
func (s *stage) headers() []string {
	s.built(s.closure, ".mh", ".mih")
	var flags []string
	for _, u := range s.closure {
		s.source(u.Headers...)
		if len(u.Headers) > 0 {
			flags = append(flags, "-I"+s.local(path.Dir(u.Source)))
		}
	}
	for _, other := range s.others {
		for _, dir := range append([]string{"."}, options.Parse(other.Flags).HeaderDirs()...) {
			if !filepath.IsAbs(dir) {
				dir = s.local(path.Join(other.Dir, dir))
			}
			flags = append(flags, "-I"+dir)
		}
	}
	return unique(flags)
}

// cCompiler returns a function that compiles one C file.
func (s *stage) cCompiler(grade string, includes []string) func(source, object string) {
	flags := append(s.scriptFlags(grade), "--", "-I.")
	for _, dir := range s.flags.Values(options.CIncludeDir, options.BuildDir) {
		flags = append(flags, "-I"+dir)
	}
	flags = append(flags, s.flags.Values(options.CFlags)...)
	if len(s.flags.Only(options.GCCFlags, options.ClangFlags)) > 0 {
		if kind := s.ask("--output-c-compiler-type"); strings.HasPrefix(kind, "gcc") {
			flags = append(flags, s.flags.Values(options.GCCFlags)...)
		} else if strings.HasPrefix(kind, "clang") {
			flags = append(flags, s.flags.Values(options.ClangFlags)...)
		}
	}
	flags = append(flags, includes...)
	for _, dir := range s.distinct(options.LibraryDir) {
		flags = append(flags, "-I"+filepath.Join(dir, "lib", grade, "inc"), "-I"+filepath.Join(dir, "inc"))
	}
	return func(source, object string) { s.run("mgnuc", flags, []string{"-c", source, "-o", object}) }
}

func (s *stage) objects(m *record.Module) {
	s.job.Stands(path.Join(tree, m.Src.Path), m.Src.Path) // the C code has #line directives
	compile := s.cCompiler(s.grade(), s.headers())
	sources := append(s.built([]*record.Unit{m.Unit}, ".c"), s.builtFacts([]*record.Unit{m.Unit}, ".c")...)
	for i, output := range m.Unit.Outputs(record.Object) {
		object := strings.TrimSuffix(sources[i], ".c") + ".o"
		compile(sources[i], object)
		s.publish(object, output)
	}
}

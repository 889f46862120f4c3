package run

import (
	"fmt"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/step"
)

// The staged names of what is not named after a module. No module's name holds a plus sign unless it is quoted.
const (
	initName    = "+init"
	productName = "+product"
)

func onProduct(do func(*stage, *record.Product)) step.Action {
	return step.On(func(job *step.Job, p *record.Product) error {
		if len(p.Units) == 0 {
			return fmt.Errorf("%s has no modules", job.ID)
		}
		first := *p.Units[0]
		if p.Options != "" {
			first.Options = p.Options
		}
		s := newStage(job, p.Toolchain, &first, p.Flags, p.Components)
		if job.Action == record.Archive || job.Action == record.Shared {
			s.linked = s.optionsOf(p.Units, first.Options)
		}
		s.source(p.Data...)
		do(s, p)
		return s.err
	})
}

// linkSwitches are for c2init and ml, which take the same flags.
var linkSwitches = []switchFor{
	debugSwitch, {"strip", true, "--no-strip"}, {"demangle", true, "--no-demangle"}, {"main", true, "--no-main"},
	{"use-readline", true, "--no-readline"},
	{"extra-inits extra-initialization-functions", false, "--extra-inits"}, {"link-ssdb-libs link-ssdebug-libs", false, "--ssdb"},
}

func (s *stage) linkScriptFlags(grade string) []string {
	flags, traced := s.scriptFlags(grade, linkSwitches), false
	for i, flag := range s.flags {
		level, joined := strings.CutPrefix(flag.Name, "--trace=")
		if flag.Name == "--trace" && i+1 < len(s.flags) {
			level, joined = s.flags[i+1].Name, true
		}
		if joined {
			traced = level != "minimum" && level != "default"
		}
	}
	if traced {
		flags = append(flags, "--trace")
	}
	return flags
}

func (s *stage) initialise(p *record.Product) {
	grade := s.grade()
	args := append(s.linkScriptFlags(grade), "--init-c-file", initName+".c")
	for _, flag := range s.flags.Values(options.RuntimeFlags) {
		args = append(args, "--runtime-flags", flag)
	}
	for _, name := range s.distinct(options.TraceInitFile) {
		args = append(args, "--trace-init-file", s.findInit(grade, name))
	}
	args = append(args, s.built(s.closure, ".c")...)
	for _, name := range s.distinct(options.InitFile) {
		args = append(args, s.findInit(grade, name))
	}
	for _, library := range s.distinct(options.Library) {
		file := s.findInit(grade, library+".init")
		if args = append(args, file); !s.exists(file) {
			s.fail(diag.Errorf(diag.Pos{File: s.job.Show(p.Units[0].Source)}, "the library %s is not installed in the grade %s", library, grade).
				Hintf("install it, or name its directory in LIB_DIRS of %s", options.FileName))
		}
	}
	s.run("c2init", args)
	s.cCompiler(grade, nil, false)(initName+".c", initName+".o")
	s.publish(initName+".o", p.Init)
}

// linkObjects returns those that flags name. As with mmc --make, one may be there only as C, and is then compiled.
func (s *stage) linkObjects(pic bool) []string {
	objects := s.distinct(options.LinkObject)
	var compile func(source, object string)
	for _, object := range objects {
		if stem, ok := strings.CutSuffix(object, ".o"); ok && s.staged[path.Join(s.own.Dir, stem+".c")] {
			if compile == nil {
				compile = s.cCompiler(s.grade(), s.headers(), pic)
			}
			compile(stem+".c", object)
		}
	}
	return objects
}

func (s *stage) linkProgram(p *record.Product) {
	grade := s.grade()
	s.link(p.Init, initName+".o")
	objects := slices.Concat([]string{initName + ".o"}, s.built(s.closure, ".o"), s.builtFacts(s.closure, ".o"), s.linkObjects(false))
	flags := s.linkScriptFlags(grade)
	if s.flags.Last(options.Linkage) == "static" {
		flags = append(flags, "--static")
	}
	// --linkage sets that of Mercury's libraries too.
	linkage := ""
	if given := s.flags.Values(options.Linkage, options.MercuryLinkage); len(given) > 0 {
		linkage = given[len(given)-1]
	} else if slices.ContainsFunc(append(s.toolchain.LibDirs, s.toolchain.Stdlib), func(dir string) bool { return dir != "" && !filepath.IsAbs(dir) }) {
		linkage = "static" // the libraries are in a sandbox, which the program outlives
	}
	if linkage != "" {
		flags = append(flags, "--mercury-libs", linkage)
	}
	s.runWith(s.variable("MERCURY_C_COMPILER", options.Linker), "ml", flags, []string{"--", "-o", productName}, objects,
		s.libraryFlags(grade, options.LinkFlags, linkage == "static"))
	s.publish(productName, p.Output)
}

func (s *stage) linkShared(p *record.Product) {
	grade := s.grade()
	args := slices.Concat([]string{"--make-shared-lib", "--", "-o", productName}, s.built(p.Units, ".pic_o"), s.builtFacts(p.Units, ".pic_o"), s.linkObjects(true))
	if runtime.GOOS == "darwin" {
		args = append(args, "-install_name", "@rpath/"+path.Base(p.Shared))
	}
	flags := s.linkScriptFlags(grade)
	if s.flags.On(true, "allow-undefined") { // as with mmc; ml by itself refuses them
		flags = append(flags, "--allow-undefined")
	}
	s.runWith(s.variable("MERCURY_LINK_SHARED_OBJ", options.SharedLinker), "ml", flags, args, s.libraryFlags(grade, options.SharedLinkFlags, false))
	s.publish(productName, p.Shared)
}

// libraryFlags returns the linker's own words for libraries. ml would split a directory at blanks, and put its working directory before a run path.
func (s *stage) libraryFlags(grade string, own options.Role, static bool) (flags []string) {
	dirs, runPaths := s.distinct(options.CLibraryDir), s.distinct(options.RuntimeDir)
	search := s.libraryDirs("lib", grade)
	var libraries []string
	for _, library := range s.distinct(options.Library) {
		word := "-l" + library
		archive, shared := s.find(search, "lib"+library+".a"), s.find(search, "lib"+library+".so", "lib"+library+".dylib")
		// A shared form counts only beside the archive, or before it: one further on is of another copy.
		if archive != "" && (static || filepath.Dir(s.find(search, "lib"+library+".so", "lib"+library+".dylib", "lib"+library+".a")) != filepath.Dir(shared)) {
			word = archive
		} else if shared != "" && s.flags.On(true, "default-runtime-library-directory") {
			runPaths = append(runPaths, filepath.Dir(shared))
		}
		libraries = append(libraries, word)
	}
	for _, dir := range unique(append(dirs, search...)) {
		if s.exists(dir) {
			flags = append(flags, "-L"+dir)
		}
	}
	for _, dir := range unique(runPaths) {
		flags = append(flags, "-Xlinker", "-rpath", "-Xlinker", dir)
	}
	for _, dir := range s.distinct(options.FrameworkDir) {
		flags = append(flags, "-F"+dir)
	}
	for _, name := range s.distinct(options.Framework) {
		flags = append(flags, "-framework", name)
	}
	flags = slices.Concat(flags, s.linkFlags(own), libraries)
	for _, library := range s.linkFlags(options.CLibrary) {
		flags = append(flags, "-l"+library)
	}
	return flags
}

func (s *stage) archive(p *record.Product) {
	s.run("mkinit", []string{"-k", "-o", initName}, s.built(p.Units, ".c"))
	objects := append(s.built(p.Units, ".o"), s.builtFacts(p.Units, ".o")...)
	for _, object := range s.linkObjects(false) {
		if path.Ext(object) == ".a" { // no linker looks into an archive within another
			continue
		} else if !s.exists(object) && s.err == nil {
			s.warn(p.Units[0], "%s is left out of the archive, as the target does not list it in link_srcs", object)
			continue
		}
		objects = append(objects, object)
	}
	// Members are appended, as two from different directories may have one name.
	s.exec(s.archiver(), append([]string{"qcs", productName}, objects...), nil, nil)
	s.publish(initName, p.Init)
	s.publish(productName, p.Output)
}

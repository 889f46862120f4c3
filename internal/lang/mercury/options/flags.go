package options

import (
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/lang"
)

// variables lists those that shape a C build in mmc's order, with the flag that goes before each word.
var variables = []struct {
	name, flag string
	perModule  bool
}{
	{"GRADEFLAGS", "", false},
	{"LINKAGE", "--linkage", true},
	{"MERCURY_LINKAGE", "--mercury-linkage", true},
	{"MCFLAGS", "", true},
	{"CFLAGS", "--cflag", true},
	{"GCC_FLAGS", "--gcc-flag", true},
	{"CLANG_FLAGS", "--clang-flag", true},
	{"MLOBJS", "--link-object", true},
	{"LIB_DIRS", "--mld", false},
	{"LDFLAGS", "--ld-flag", true},
	{"LIBRARIES", "--ml", true},
	{"MLLIBS", "", true},
	{"C2INITARGS", "--init-file", true},
}

// Flags returns the flags of mmc that the variables give to every module.
func (v *Variables) Flags() []string {
	var flags []string
	for _, spec := range variables {
		for _, prefix := range []string{"DEFAULT_", "", "EXTRA_"} {
			flags = appendEach(flags, spec.flag, v.Words(prefix+spec.name))
		}
	}
	return flags
}

// ModuleFlags returns the further flags of one module, from MCFLAGS-name and its like.
func (v *Variables) ModuleFlags(module string) []string {
	var flags []string
	for _, spec := range variables {
		if v != nil && spec.perModule {
			flags = appendEach(flags, spec.flag, v.Words(spec.name+"-"+module))
		}
	}
	return flags
}

func appendEach(flags []string, flag string, words []string) []string {
	for _, word := range words {
		if flag != "" {
			flags = append(flags, flag)
		}
		flags = append(flags, word)
	}
	return flags
}

// A Role is what the value of a flag is for.
type Role int

// The roles. Flags that only mmc acts on have none.
const (
	None Role = iota
	Grade
	FlagsFile      // holds more flags
	Library        // an installed Mercury library
	LibraryDir     // an installation: PREFIX/lib/mercury
	InterfaceDir   // holds interface files
	BuildDir       // holds the interfaces, headers and archive of a library that is not installed
	InitFile       // the .init file of a library
	RuntimeFlags   // built into the program
	CFlags         // for the C compiler
	GCCFlags       // for the C compiler if it is GCC
	ClangFlags     // for the C compiler if it is Clang
	CIncludeDir    // holds C headers
	LinkObject     // an object or archive to link
	LinkFlags      // for the linker
	CLibrary       // -l
	CLibraryDir    // -L
	RuntimeDir     // -R
	Linkage        // of all libraries
	MercuryLinkage // of Mercury's libraries
)

var roles = map[string]Role{
	"--grade": Grade, "-s": Grade,
	"--flags": FlagsFile, "--flags-file": FlagsFile,
	"--ml": Library, "--mercury-library": Library,
	"--mld": LibraryDir, "--mercury-library-directory": LibraryDir,
	"-I": InterfaceDir, "--search-directory": InterfaceDir,
	"--search-lib-files-dir": BuildDir, "--search-library-files-directory": BuildDir,
	"--init-file": InitFile, "--runtime-flags": RuntimeFlags,
	"--cflag": CFlags, "--cflags": CFlags,
	"--gcc-flag": GCCFlags, "--gcc-flags": GCCFlags,
	"--clang-flag": ClangFlags, "--clang-flags": ClangFlags,
	"--c-include-dir": CIncludeDir, "--c-include-directory": CIncludeDir,
	"--link-object": LinkObject,
	"--ld-flag":     LinkFlags, "--ld-flags": LinkFlags,
	"-l": CLibrary, "--library": CLibrary,
	"-L": CLibraryDir, "--library-directory": CLibraryDir,
	"-R": RuntimeDir, "--runtime-library-directory": RuntimeDir,
	"--linkage": Linkage, "--mercury-linkage": MercuryLinkage,
}

// A Flag is one flag of mmc. Only one with a Role has its Value apart from its Name.
type Flag struct {
	Role        Role
	Name, Value string
}

// Flags is a command line of mmc.
type Flags []Flag

// Parse reads a command line. A value may be the next word, follow "=", or follow a one-letter flag.
func Parse(words ...[]string) Flags {
	var flags Flags
	for rest := slices.Concat(words...); len(rest) > 0; rest = rest[1:] {
		word := rest[0]
		name, value, joined := strings.Cut(word, "=")
		if len(word) > 2 && word[1] != '-' {
			name, value, joined = word[:2], word[2:], true
		}
		switch {
		case roles[name] == None || !joined && len(rest) == 1:
			flags = append(flags, Flag{Name: word})
		case joined:
			flags = append(flags, Flag{roles[name], name, value})
		default:
			rest = rest[1:]
			flags = append(flags, Flag{roles[name], name, rest[0]})
		}
	}
	return flags
}

// Words is the inverse of Parse.
func (f Flags) Words() []string {
	var words []string
	for _, flag := range f {
		if words = append(words, flag.Name); flag.Role != None {
			words = append(words, flag.Value)
		}
	}
	return words
}

// Only returns the flags with one of the roles.
func (f Flags) Only(wanted ...Role) Flags {
	return slices.DeleteFunc(slices.Clone(f), func(flag Flag) bool { return !slices.Contains(wanted, flag.Role) })
}

// Values returns the values of the flags with one of the roles, in order.
// That of --cflags and its like is split into words, as mmc leaves it to a shell.
func (f Flags) Values(wanted ...Role) []string {
	var values []string
	for _, flag := range f.Only(wanted...) {
		if words, err := lang.SplitWords(flag.Value); err == nil && strings.HasSuffix(flag.Name, "flags") && flag.Role != FlagsFile {
			values = append(values, words...)
		} else {
			values = append(values, flag.Value)
		}
	}
	return values
}

// Last returns the value of the last flag with a role, or "".
func (f Flags) Last(role Role) string {
	if values := f.Values(role); len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// Has reports whether one of the named flags, which take no value, is given.
func (f Flags) Has(names ...string) bool {
	return slices.ContainsFunc(f, func(flag Flag) bool { return slices.Contains(names, flag.Name) })
}

// HeaderDirs returns the directories in which the C compiler is told to look for headers.
func (f Flags) HeaderDirs() []string {
	return append(f.Values(CIncludeDir, BuildDir), Parse(f.Values(CFlags, GCCFlags, ClangFlags)).Values(InterfaceDir)...)
}

// Fixed come last on every command line: all stages must agree on one flat layout, and none makes .opt files.
var Fixed = []string{
	"--no-use-subdirs", "--no-use-grade-subdirs", "--no-intermodule-optimization",
	"--no-transitive-intermodule-optimization", "--no-intermodule-analysis", "--no-use-opt-files", "--no-use-trans-opt-files",
}

// Query returns the arguments with which mmc prints one fact that follows from the flags.
func (f Flags) Query(query string) []string {
	return slices.Concat(f.Words(), Fixed, []string{query})
}

// LibDirsVariable is mmc's own variable for further installations, and the only setting that is taken from the environment.
const LibDirsVariable = "EXTRA_LIB_DIRS"

// InstallHint says how to get a compiler.
const InstallHint = "install Mercury 22.01 or later (https://mercurylang.org/download.html), and put its bin directory on PATH"

package options

import "strings"

// A Role is what the value of a flag is for.
type Role int

// The roles. Flags that only mmc acts on have none.
const (
	None Role = iota
	Grade
	FlagsFile    // holds more flags
	Library      // an installed Mercury library
	LibraryDir   // an installation: PREFIX/lib/mercury
	InterfaceDir // holds interface files
	OptDir       // holds .opt files
	BuildDir     // holds the interfaces, headers and archive of a library that is not installed

	CCompiler     // a command
	CCompilerType // such as gcc_12_2_0
	CFlags        // for the C compiler
	GCCFlags      // for the C compiler if it is GCC
	ClangFlags    // for the C compiler if it is Clang
	CIncludeDir   // holds C headers
	FrameworkDir  // holds frameworks of macOS

	InitFile        // the .init file of a library
	TraceInitFile   // the same, for a program that can be debugged
	InitDir         // holds .init files
	RuntimeFlags    // built into the program
	Linker          // the command that links a program
	SharedLinker    // the command that links a shared library
	LinkObject      // an object or archive to link
	LinkFlags       // for the linker of a program
	SharedLinkFlags // for the linker of a shared library
	CLibrary        // -l
	CLibraryDir     // -L
	RuntimeDir      // -R
	Framework       // of macOS
	Linkage         // of all libraries
	MercuryLinkage  // of Mercury's libraries

	LibLinkage    // a form in which a library is made
	InstallPrefix // where nyala install writes
	ExtraHeader   // is installed with a library
	Unheeded      // changes how mmc --make starts other tools, in a way that the scripts cannot be told

	// These are only found within the words for the C compiler and the linker.
	ForcedHeader // is read before each C file
	LinkWord     // is a file for the linker, if there is one of that name
)

// Linking are the roles that count only when a program or a library is put together.
var Linking = []Role{
	Library, InitFile, TraceInitFile, InitDir, RuntimeFlags, Linker, SharedLinker, LinkObject, LinkFlags, SharedLinkFlags,
	CLibrary, CLibraryDir, RuntimeDir, Framework, Linkage, MercuryLinkage,
}

var outsideSteps = []Role{LibLinkage, InstallPrefix, ExtraHeader, Unheeded}

// names has every flag of mmc for the C stages that takes a value, so that no such value is read as a flag.
var names = map[Role]string{
	Grade:           "--grade -s",
	FlagsFile:       "--flags --flags-file",
	Library:         "--ml --mercury-library",
	LibraryDir:      "--mld --mercury-library-directory",
	InterfaceDir:    "-I --search-directory",
	OptDir:          "--intermod-directory",
	BuildDir:        "--search-lib-files-dir --search-library-files-directory",
	CCompiler:       "--cc",
	CCompilerType:   "--c-compiler-type",
	CFlags:          "--cflag --cflags",
	GCCFlags:        "--gcc-flag --gcc-flags",
	ClangFlags:      "--clang-flag --clang-flags",
	CIncludeDir:     "--c-include-dir --c-include-directory",
	FrameworkDir:    "-F --framework-directory",
	InitFile:        "--init-file",
	TraceInitFile:   "--trace-init-file",
	InitDir:         "--init-file-directory",
	RuntimeFlags:    "--runtime-flags",
	Linker:          "--link-executable-command",
	SharedLinker:    "--link-shared-lib-command",
	LinkObject:      "--link-object",
	LinkFlags:       "--ld-flag --ld-flags",
	SharedLinkFlags: "--ld-libflag --ld-libflags",
	CLibrary:        "-l --library",
	CLibraryDir:     "-L --library-directory",
	RuntimeDir:      "-R --runtime-library-directory",
	Framework:       "--framework",
	Linkage:         "--linkage",
	MercuryLinkage:  "--mercury-linkage",
	LibLinkage:      "--lib-linkage --library-linkage",
	InstallPrefix:   "--install-prefix",
	ExtraHeader:     "--extra-lib-header --extra-library-header",
	Unheeded: `--options-file --options-search-directory --config-file -o --output-file
		--mercury-stdlib-dir --mercury-standard-library-directory --mercury-config-dir --mercury-configuration-directory
		--libgrade --library-grade --libgrades-include --libgrades-include-component --libgrades-exclude --libgrades-exclude-component
		--pre-link-command --extra-init-command --install-command --install-command-dir-option
		--cflags-for-warnings --cflags-for-optimization --cflags-for-ansi --cflags-for-regs --cflags-for-gotos --cflags-for-threads
		--cflags-for-debug --cflags-for-sanitizers --cflags-for-pic --cflags-for-lto --c-flag-to-name-object-file
		--object-file-extension --pic-object-file-extension --shared-library-extension --library-extension --executable-file-extension
		--create-archive-command --create-archive-command-output-flag --create-archive-command-flags --ranlib-command --ranlib-flags
		--mkinit-command --demangle-command --filtercc-command --cstack-reserve-size
		--strip-executable-command --strip-executable-shared-flags --strip-executable-static-flags
		--trace-libs --thread-libs --hwloc-libs --hwloc-static-libs --shared-libs --math-lib --readline-libs
		--linker-opt-separator --linker-debug-flags --linker-sanitizer-flags --linker-trace-flags --linker-thread-flags --linker-lto-flags
		--linker-static-flags --linker-strip-flag --linker-link-lib-flag --linker-link-lib-suffix --linker-path-flag --linker-rpath-flag
		--linker-rpath-separator --linker-allow-undefined-flag --linker-error-undefined-flag
		--shlib-linker-debug-flags --shlib-linker-trace-flags --shlib-linker-thread-flags --shlib-linker-link-lib-flag
		--shlib-linker-link-lib-suffix --shlib-linker-rpath-flag --shlib-linker-rpath-separator
		--shlib-linker-install-name-flag --shlib-linker-install-name-path`,
}

var roles = func() map[string]Role {
	byName := map[string]Role{}
	for role, list := range names {
		for name := range strings.FieldsSeq(list) {
			byName[name] = role
		}
	}
	return byName
}()

package resolve

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
)

// A toolchain is the installation that PATH leads to. Finding it starts no program.
type toolchain struct {
	Mmc, Stdlib string   // empty if there is none
	Path        []string // the directories of cTools
	LibDirs     []string
	host        *host.Host
	cTools      []string // the C compiler and ar
}

// mmc is a short script that names the directory it was installed with.
var installedDir = regexp.MustCompile(`MERCURY_STDLIB_DIR-'?([^'}\n]+)`)

const maxScriptSize = 1 << 16

func findToolchain(h *host.Host) *toolchain {
	t := &toolchain{host: h}
	mmc := h.LookPath("mmc")
	if mmc == "" {
		return t
	}
	// The other programs are beside the real one, and often not on PATH.
	if real, err := filepath.EvalSymlinks(mmc); err == nil && h.Executable(filepath.Join(filepath.Dir(real), "mgnuc")) != "" {
		mmc = filepath.Join(filepath.Dir(real), "mmc")
	}
	// Debian's mmc-utils has a program of this name, for memory cards.
	if h.Executable(filepath.Join(filepath.Dir(mmc), "mgnuc")) == "" {
		return t
	}
	t.Mmc = mmc
	for _, tool := range []string{cmp.Or(h.LookPath("gcc"), h.LookPath("cc")), h.LookPath("ar")} {
		if tool != "" {
			t.cTools, t.Path = append(t.cTools, tool), append(t.Path, filepath.Dir(tool))
		}
	}
	t.LibDirs = slices.DeleteFunc(strings.Fields(h.Getenv(options.LibDirsVariable)), func(dir string) bool { return !filepath.IsAbs(dir) })
	dirs := []string{h.Getenv("MERCURY_STDLIB_DIR")}
	if h.Stat(mmc).Size < maxScriptSize {
		script, _ := h.ReadFile(mmc) // one that we cannot read is taken to be in its usual place
		if match := installedDir.FindSubmatch(script); match != nil {
			dirs = append(dirs, string(match[1]))
		}
	}
	for _, dir := range append(dirs, filepath.Join(mmc, "..", "..", "lib", "mercury")) {
		if t.Stdlib == "" && filepath.IsAbs(dir) && h.Stat(filepath.Join(dir, "ints")).IsDir() {
			t.Stdlib = dir
		}
	}
	return t
}

var installedSuffixes = []string{".int", ".int0", ".int2", ".int3", ".opt", ".mh", ".mih", ".h", ".init", ".a", ".so", ".dylib", ".config"}

// installations returns the directories whose libraries every module sees.
func (t *toolchain) installations() lang.Roots {
	if t.Stdlib == "" {
		return t.LibDirs
	}
	return append(lang.Roots{t.Stdlib}, t.LibDirs...)
}

// Fingerprint changes with any of the tools, and with those libraries.
func (t *toolchain) Fingerprint() string {
	var files []string
	for _, name := range []string{"mmc", "mercury_compile", "mgnuc", "c2init", "mkinit", "ml"} {
		files = append(files, t.host.Executable(filepath.Join(filepath.Dir(t.Mmc), name)))
	}
	files = slices.DeleteFunc(append(files, t.cTools...), func(file string) bool { return file == "" })
	return "Mercury, its libraries or the C compiler " + t.host.Fingerprint(append(files, t.installations().Files(t.host, installedSuffixes...)...)...)
}

// LibraryFacts returns fingerprints of the installed files and the programs that flags lead to by absolute paths, or by PATH.
func (t *toolchain) LibraryFacts(flags options.Flags) (facts []string) {
	absolute := func(roles ...options.Role) []string {
		return slices.DeleteFunc(flags.Named(roles...), func(name string) bool { return !filepath.IsAbs(name) })
	}
	files := lang.Roots(absolute(options.LibraryDir)).Files(t.host, installedSuffixes...)
	for _, dir := range absolute(options.InterfaceDir, options.BuildDir) {
		files = append(files, t.host.Tree(filepath.Join(dir, "Mercury"), installedSuffixes...)...)
	}
	for _, dir := range absolute(options.InterfaceDir, options.OptDir, options.BuildDir, options.InitDir, options.CLibraryDir) {
		entries, _ := t.host.ReadDir(dir) // one that is absent holds nothing
		for _, e := range entries {
			if slices.Contains(installedSuffixes, filepath.Ext(e.Name())) {
				files = append(files, filepath.Join(dir, e.Name()))
			}
		}
	}
	files = append(files, absolute(options.LinkObject, options.InitFile, options.TraceInitFile, options.ForcedHeader)...)
	for _, word := range absolute(options.LinkWord) {
		if t.host.Stat(word).IsFile() {
			files = append(files, word)
		}
	}
	if len(files) > 0 {
		facts = append(facts, "a library that the flags name "+t.host.Fingerprint(files...))
	}
	for _, flag := range flags.Only(options.CCompiler, options.Linker, options.SharedLinker) {
		var programs []string
		for word := range strings.FieldsSeq(flag.Value) { // the first may be a wrapper, such as ccache
			if filepath.IsAbs(word) {
				programs = append(programs, t.host.Executable(word))
			} else if word[0] != '-' && !strings.Contains(word, "/") {
				programs = append(programs, t.host.LookPath(word))
			}
		}
		programs = slices.DeleteFunc(programs, func(file string) bool { return file == "" })
		facts = append(facts, "the program of "+flag.Name+" "+t.host.Fingerprint(programs...))
	}
	return facts
}

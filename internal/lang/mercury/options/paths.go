package options

import (
	"path/filepath"
	"slices"
	"strings"
)

// A toolFlag is one of the C compiler or the linker. Its value is joined to it, or is the next word.
type toolFlag struct {
	prefix string
	role   Role
}

var (
	compilerFlags = []toolFlag{
		{"-I", CIncludeDir}, {"-isystem", CIncludeDir}, {"-iquote", CIncludeDir}, {"-idirafter", CIncludeDir},
		{"-include", ForcedHeader}, {"-imacros", ForcedHeader},
	}
	linkerFlags = []toolFlag{{"-L", CLibraryDir}, {"-l", CLibrary}, {"-T", LinkWord}}
	toolFlags   = map[Role][]toolFlag{
		CFlags: compilerFlags, GCCFlags: compilerFlags, ClangFlags: compilerFlags, LinkFlags: linkerFlags, SharedLinkFlags: linkerFlags,
	}
	pathRoles = []Role{
		LibraryDir, InterfaceDir, OptDir, BuildDir, CIncludeDir, FrameworkDir, InitFile, TraceInitFile, InitDir, LinkObject, CLibraryDir,
		ForcedHeader, LinkWord,
	}
)

// A walker shows values to visit, and puts what that returns in their place.
type walker struct {
	visit   func(role Role, value string) string
	pending Role // of the next word
}

func (w *walker) word(known []toolFlag, word string) string {
	if list, ok := strings.CutPrefix(word, "-Wl,"); ok {
		parts := strings.Split(list, ",")
		for i, part := range parts {
			parts[i] = w.part(known, part)
		}
		return "-Wl," + strings.Join(parts, ",")
	}
	return w.part(known, word)
}

func (w *walker) part(known []toolFlag, word string) string {
	if role := w.pending; role != None {
		w.pending = None
		return w.visit(role, word)
	}
	for _, flag := range known {
		if value, ok := strings.CutPrefix(word, flag.prefix); ok && value != "" {
			return flag.prefix + w.visit(flag.role, value)
		} else if ok {
			w.pending = flag.role
			return word
		}
	}
	switch name, value, joined := strings.Cut(word, "="); {
	case known[0] != linkerFlags[0] || word == "":
	case word[0] != '-':
		return w.visit(LinkWord, word)
	case joined && value != "":
		return name + "=" + w.visit(LinkWord, value)
	}
	return word
}

// walk visits the value of each flag with a role, or for those that hold words for another tool, the values in these.
func (f Flags) walk(visit func(role Role, value string) string) (walked Flags) {
	w := walker{visit: visit}
	for _, flag := range f {
		known := toolFlags[flag.Role]
		if known == nil {
			if flag.Role != None {
				flag.Value = visit(flag.Role, flag.Value)
			}
			walked = append(walked, flag)
			continue
		}
		var each Flags
		changed := false
		for _, word := range flag.words() {
			each = append(each, Flag{flag.Role, strings.TrimSuffix(flag.Name, "s"), w.word(known, word)})
			changed = changed || each[len(each)-1].Value != word
		}
		if !changed {
			each = Flags{flag}
		}
		walked = append(walked, each...)
	}
	return walked
}

// Named is Values that also looks into the words for the C compiler and the linker: -Ldir there is a CLibraryDir.
func (f Flags) Named(wanted ...Role) (values []string) {
	f.walk(func(role Role, value string) string {
		if slices.Contains(wanted, role) {
			values = append(values, value)
		}
		return value
	})
	return values
}

// Move returns the flags with each relative path replaced by what to gives for it.
func (f Flags) Move(to func(role Role, path string) string) Flags {
	return f.walk(func(role Role, value string) string {
		if slices.Contains(pathRoles, role) && !filepath.IsAbs(value) {
			return to(role, value)
		}
		return value
	})
}

// HeaderDirs returns the directories in which the C compiler is told to look for headers.
func (f Flags) HeaderDirs() []string { return f.Named(CIncludeDir, BuildDir) }

// Subdirs returns where mmc --make, run in a directory, has put the files with some suffixes.
func Subdirs(dir string, suffixes ...string) (dirs []string) {
	for _, suffix := range suffixes {
		dirs = append(dirs, filepath.Join(dir, "Mercury", suffix[1:]+"s"))
	}
	return dirs
}

package run

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/record"
	"github.com/nyala/nyala/internal/step"
)

// moved returns the flags of another directory, with paths that start in the working directory.
func (s *stage) moved(other record.Options) options.Flags {
	return options.Parse(other.Flags).Move(func(role options.Role, name string) string {
		if file := path.Join(other.Dir, name); role != options.LinkWord || s.staged[file] {
			return s.local(file)
		}
		return name
	})
}

// inherited returns the flags with the roles that the other directories of a program or a library have.
// A module whose interface uses an installed library makes its importers need that library too.
func (s *stage) inherited(roles ...options.Role) (flags options.Flags) {
	for _, other := range s.linked {
		if other.Dir != s.own.Dir || !slices.Equal(other.Flags, s.own.Flags) {
			flags = append(flags, s.moved(other).Only(roles...)...)
		}
	}
	return flags
}

// linkFlags returns the values that the step's own directory and those others give for the roles.
func (s *stage) linkFlags(roles ...options.Role) []string {
	return append(s.flags.Values(roles...), s.inherited(roles...).Values(roles...)...)
}

// distinct is linkFlags for values that may come only once.
func (s *stage) distinct(roles ...options.Role) []string {
	return unique(s.linkFlags(roles...))
}

func unique(list []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(list, func(item string) bool {
		again := seen[item]
		seen[item] = true
		return again
	})
}

// installations returns each PREFIX/lib/mercury that is searched.
func (s *stage) installations() []string {
	dirs := s.distinct(options.LibraryDir)
	if s.toolchain.Stdlib != "" {
		dirs = append(dirs, step.Abs(s.toolchain.Stdlib))
	}
	return dirs
}

// libraryDirs returns where libraries ("lib") or their .init files ("modules") are looked for: those that are only built come first.
func (s *stage) libraryDirs(kind, grade string) (dirs []string) {
	for _, dir := range s.distinct(options.BuildDir) {
		for _, machine := range s.list(filepath.Join(dir, "Mercury", grade)) {
			dirs = append(dirs, filepath.Join(machine, "Mercury", map[string]string{"lib": "lib", "modules": "inits"}[kind]))
		}
		dirs = append(dirs, dir)
	}
	for _, dir := range s.installations() {
		dirs = append(dirs, filepath.Join(dir, kind, grade))
	}
	return dirs
}

// find returns the first file in the directories with one of the names, or "".
func (s *stage) find(dirs []string, names ...string) string {
	for _, dir := range dirs {
		for _, name := range names {
			if file := filepath.Join(dir, name); s.exists(file) {
				return file
			}
		}
	}
	return ""
}

// findInit looks for a .init file as mkinit does for mmc. If there is none it returns the name.
func (s *stage) findInit(grade, name string) string {
	if s.exists(name) {
		return name
	}
	return cmp.Or(s.find(append(s.distinct(options.InitDir), s.libraryDirs("modules", grade)...), name), name)
}

// list returns the paths of what a directory of an installed library holds.
func (s *stage) list(dir string) (paths []string) {
	if filepath.IsAbs(dir) {
		entries, _ := os.ReadDir(dir) // most have none
		for _, e := range entries {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
	}
	return paths
}

// searchFlags returns those with which mmc finds the interfaces of libraries. Without --make it does not look below Mercury.
func (s *stage) searchFlags(optimized bool) []string {
	flags := s.inherited(options.LibraryDir, options.InterfaceDir, options.OptDir, options.BuildDir).Words()
	for _, dir := range s.distinct(options.InterfaceDir, options.BuildDir) {
		for _, below := range options.Subdirs(dir, ".int", ".int0", ".int2", ".int3") {
			if s.exists(below) {
				flags = append(flags, "-I", below)
			}
		}
	}
	if optimized {
		for _, dir := range s.distinct(options.InterfaceDir, options.OptDir, options.BuildDir) {
			for _, below := range s.builtIn(dir, s.grade(), ".opt") {
				flags = append(flags, "--intermod-directory", below)
			}
		}
	}
	return flags
}

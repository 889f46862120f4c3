package resolve

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/project"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// standardPackage is the name that the proposal for packages gives to the standard library.
const standardPackage = "std"

// importPackage follows one name of an import_package. It returns a library, a label, or neither for an installed one.
func (s *Sources) importPackage(importer *Library, name scan.Name) (*Library, string) {
	settings := s.WS.Settings(importer.Dir)
	if override, ok := s.imports.Resolve(settings, name.Text); ok {
		if l := s.packageIn(path.Dir(override.Stem), name.Text); l != nil && override.Stem != "" {
			return l, ""
		}
		return nil, override.Label
	}
	named, searched := s.packagePath(settings, name.Text)
	if named != "" {
		l := s.packageAt(named, name, true)
		if l == nil && workspace.Inside(named) && !s.holdsInstalled(named, name.Text) {
			s.imports.Unresolved(name.Pos, "%s holds no package %s and no modules", named, name.Text).Hintf("mend the mercury_package_path directive")
		} else if l == nil {
			s.useInstalled(importer, name.Text, named)
		}
		return l, ""
	}
	for _, dir := range searched {
		if l := s.packageAt(dir, name, false); l != nil {
			return l, ""
		}
		if l := s.packageAt(path.Join(dir, strings.ReplaceAll(name.Text, ".", "/")), name, true); l != nil {
			return l, ""
		}
		if s.holdsInstalled(dir, name.Text) {
			s.useInstalled(importer, name.Text, dir)
			return nil, ""
		}
	}
	if l := s.nearestPackage(importer.Dir, name); l != nil || name.Text == standardPackage {
		return l, ""
	}
	if override, ok := s.imports.Prefix(settings, name.Text); ok {
		return nil, override.Label
	}
	if s.Toolchain.Stdlib != "" && !slices.ContainsFunc(s.Toolchain.installations(), func(dir string) bool { return s.holdsInstalled(dir, name.Text) }) {
		s.imports.Unresolved(name.Pos, "no package %s in the workspace or the installed libraries", name.Text).
			Hintf("say where it is: \"# gazelle:mercury_package_path %s=DIR\"", name.Text)
	}
	s.useInstalled(importer, name.Text, "")
	return nil, ""
}

// packagePath returns the directory that is given for a package, and those to search. Inner directives come first.
func (s *Sources) packagePath(settings *workspace.Settings, name string) (named string, searched []string) {
	for _, d := range slices.Backward(settings.List(project.Language + "_package_path")) {
		words, _ := lang.SplitWords(d.Value) // a bad value has been reported
		for _, word := range words {
			if key, dir, ok := strings.Cut(word, "="); !ok {
				searched = append(searched, s.WS.Locate(d.Dir, word))
			} else if key == name && named == "" {
				named = s.WS.Locate(d.Dir, dir)
			}
		}
	}
	return named, searched
}

// packageAt finds a package file in a directory. If asked, it makes a package of a directory that has none:
// of all its modules but the programs.
func (s *Sources) packageAt(dir string, name scan.Name, orDirectory bool) *Library {
	if l := s.packageIn(dir, name.Text); l != nil && (orDirectory || l.Declared != nil) {
		return l
	}
	if !orDirectory || s.byDir[dir] == nil {
		return nil
	}
	members := slices.DeleteFunc(slices.Clone(s.byDir[dir].Units), func(u *Unit) bool {
		return u.Main != nil || u.owner != nil || u.Declared[0].Parent != nil
	})
	if len(members) == 0 {
		return nil
	}
	return s.addLibrary(&Library{Name: name.Text, Dir: dir, Pos: name.Pos, Members: withSubmodules(members...)})
}

// nearestPackage finds a package file with the name, or else a directory.
func (s *Sources) nearestPackage(from string, name scan.Name) *Library {
	var dirs []string
	for _, l := range s.nearestPackages(from, name.Text) {
		dirs = append(dirs, l.Dir)
	}
	if len(dirs) == 0 {
		for _, d := range least(s.Dirs, func(d *Directory) int {
			if !strings.HasSuffix("/"+d.Path, "/"+strings.ReplaceAll(name.Text, ".", "/")) {
				return -1
			}
			return distance(from, d.Path)
		}) {
			dirs = append(dirs, d.Path)
		}
	}
	if len(dirs) == 0 {
		return nil
	}
	if len(dirs) > 1 {
		s.WS.Diags.Errorf(name.Pos, "packages called %s are equally near, in %s", name.Text, strings.Join(dirs, " and ")).
			Hintf("choose one: \"# gazelle:mercury_package_path %s=DIR\"", name.Text)
	}
	return s.packageAt(dirs[0], name, true)
}

// holdsInstalled reports whether PREFIX/lib/mercury has a library in any grade.
func (s *Sources) holdsInstalled(dir, name string) bool {
	modules := filepath.Join(s.WS.Abs(dir), "modules")
	grades, _ := s.WS.Host.ReadDir(modules) // most directories are no installation
	for _, grade := range grades {
		if s.WS.Exists(filepath.Join(modules, grade.Name(), name+".init")) {
			return true
		}
	}
	return false
}

// useInstalled gives the members of a package the flags for an installed library.
func (s *Sources) useInstalled(importer *Library, name, dir string) {
	for _, u := range importer.Members {
		words := []string{"--ml", name}
		if workspace.Inside(dir) && dir != "" {
			words = append(words, "--mld", workspace.Rel(u.Dir.Work, dir))
		} else if dir != "" {
			words = append(words, "--mld", dir)
		}
		for _, flag := range options.Parse(words) {
			if !slices.Contains(u.Dir.Flags, flag) {
				u.Dir.Flags = append(u.Dir.Flags, flag)
			}
		}
	}
}

// adoptLibraries finds the libraries that settings ask for. One that flags name and the workspace
// holds is built here, and takes the place of the copy that the flags mean.
func (s *Sources) adoptLibraries() {
	for _, d := range s.WS.DirectivesFor(project.Language + "_library") {
		for name := range strings.FieldsSeq(d.Value) {
			if s.namedLibrary(d.Dir, name, d.Pos) == nil {
				s.WS.Diags.Errorf(d.Pos, "no module %s to make a library of", name).Hintf("name the library's top module, which must not export main/2")
			}
		}
	}
	for _, d := range s.Dirs {
		s.takeAllLibraries(d)
	}
}

// goalVariable holds what mmc --make builds when it is given no target.
const goalVariable = "MAIN_TARGET"

func (s *Sources) takeAllLibraries(d *Directory) {
	for _, goal := range d.Variables.Words(goalVariable) {
		if name, ok := strings.CutPrefix(strings.TrimSuffix(goal, ".install"), "lib"); ok {
			s.namedLibrary(d.Work, name, d.Pos())
		}
	}
	d.Flags, d.libraries = s.takeLibraries(d, d.Flags)
	for _, u := range d.Units {
		u.Flags, u.libraries = s.takeLibraries(d, u.Flags)
	}
}

func (s *Sources) takeLibraries(d *Directory, flags options.Flags) (rest options.Flags, taken []*Library) {
	for _, flag := range flags {
		name, base := "", path.Base(flag.Value)
		switch {
		case flag.Role == options.Library:
			name = flag.Value
		case flag.Role == options.InitFile:
			name = strings.TrimSuffix(base, ".init")
		case flag.Role == options.LinkObject && strings.HasPrefix(base, "lib") && strings.HasSuffix(base, ".a"):
			name = strings.TrimSuffix(strings.TrimPrefix(base, "lib"), ".a")
			// The archive of a C library may have the name of the module that binds it.
			if !slices.ContainsFunc(flags.Values(options.InitFile), func(file string) bool { return path.Base(file) == name+".init" }) {
				name = ""
			}
		}
		if l := s.namedLibrary(d.Work, name, d.Pos()); l == nil {
			rest = append(rest, flag)
		} else if !slices.Contains(taken, l) {
			taken = append(taken, l)
		}
	}
	return rest, taken
}

// namedLibrary returns the nearest package file with a name, or else a library of the nearest module, or nil.
func (s *Sources) namedLibrary(from, name string, pos diag.Pos) *Library {
	if packages := s.nearestPackages(from, name); len(packages) > 0 {
		return packages[0]
	}
	tops := slices.DeleteFunc(slices.Clone(s.byName[name]), func(m *module) bool { return m.Unit.Main != nil })
	top := s.choose(name, pos, nearest(tops, from), renameOrExclude)
	if top == nil {
		return nil
	}
	if l := s.packageIn(top.Unit.Dir.Path, name); l != nil {
		return l
	}
	return s.addLibrary(&Library{Name: name, Dir: top.Unit.Dir.Path, Pos: top.Pos, Members: []*Unit{top.Unit}})
}

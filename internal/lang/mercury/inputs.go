package mercury

import (
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// findInputs finds the other files that compiling a unit reads.
func (s *sources) findInputs(u *unit) {
	for _, name := range u.Included {
		u.included = s.addInput(u.included, name, u.dir.path)
	}
	for _, name := range u.FactTables {
		u.factTables = s.addInput(u.factTables, name, u.dir.work, u.dir.path)
	}
	u.included, u.factTables = sortStrings(u.included), sortStrings(u.factTables)
	headers := slices.Clone(u.Headers)
	for _, file := range u.included { // its text is copied into the C file, so its own place is not searched
		for _, header := range s.includesOf(file) {
			headers = append(headers, scan.Name{Text: header, Pos: u.Modules[0].Pos})
		}
	}
	if len(headers) > 0 {
		s.findHeaders(u, headers)
	}
	u.node.Inputs = sortStrings(slices.Concat(u.included, u.factTables, u.headers))
}

func (s *sources) addInput(files []string, name scan.Name, dirs ...string) []string {
	file := s.findFile(name.Text, dirs)
	switch {
	case filepath.IsAbs(name.Text) || file == "" && !workspace.Inside(path.Join(dirs[0], name.Text)):
		s.ws.Diags.Errorf(name.Pos, "%s is not a relative path within the workspace", name.Text).Hintf("copy or link the file into the workspace")
	case file == "":
		lang.Unresolved(s.ws, language, name.Pos, "no file %s", path.Join(dirs[0], name.Text)).Hintf("make it first, or mend the name")
	default:
		return append(files, file)
	}
	return files
}

// findFile returns the first workspace file that a relative name means in one of the directories, or "".
func (s *sources) findFile(name string, dirs []string) string {
	for _, dir := range dirs {
		if file := path.Join(dir, name); !filepath.IsAbs(name) && workspace.Inside(file) && s.ws.Exists(file) {
			return file
		}
	}
	return ""
}

// findHeaders follows #include, which mmc does not: a step sees only the files that it declares.
// A header that the workspace does not hold is left for the C compiler to find.
func (s *sources) findHeaders(u *unit, names []scan.Name) {
	dirs := append(headerDirs(u.dir, u.flags), u.dir.path)
	var files []string
	for _, name := range names {
		if module, ok := strings.CutSuffix(name.Text, ".mh"); ok {
			name.Text = module
			if to, _ := s.lookup(u, name); to.module != nil {
				s.depend(u, name, to, true)
			}
		} else if file := s.findFile(name.Text, dirs); file != "" {
			files = append(files, file)
		}
	}
	u.headers = sortStrings(s.withHeaders(files, dirs))
}

func headerDirs(d *directory, more options.Flags) []string {
	dirs := []string{d.work}
	for _, dir := range slices.Concat(d.flags, more).HeaderDirs() {
		if !filepath.IsAbs(dir) {
			dirs = append(dirs, path.Join(d.work, dir))
		}
	}
	return dirs
}

// withHeaders returns C files and all the workspace's headers that they lead to.
func (s *sources) withHeaders(files, dirs []string) []string {
	return graph.Closure(files, func(file string) []string {
		var next []string
		for _, name := range s.includesOf(file) {
			if header := s.findFile(name, append([]string{path.Dir(file)}, dirs...)); header != "" && path.Ext(header) != ".mh" {
				next = append(next, header)
			}
		}
		return next
	})
}

func (s *sources) includesOf(file string) []string {
	names, known := s.headerScan[file]
	if !known && !s.ws.Generated(file) {
		data, _ := s.ws.ReadSource(file)
		names = scan.CHeaders([]byte(strings.Join(workspace.Lines(data), "\n")))
		s.headerScan[file] = names
	}
	return names
}

// linkInputs returns the workspace files that link flags name. An object may be there only as C.
func (s *sources) linkInputs(d *directory, flags options.Flags) []string {
	var files []string
	for _, name := range flags.Values(options.LinkObject, options.InitFile) {
		stem, isObject := strings.CutSuffix(name, ".o")
		if source := s.findFile(stem+".c", []string{d.work}); isObject && source != "" {
			files = append(files, s.withHeaders([]string{source}, headerDirs(d, flags))...)
		} else if file := s.findFile(name, []string{d.work}); file != "" {
			files = append(files, file)
		} else if !filepath.IsAbs(name) {
			lang.Unresolved(s.ws, language, d.pos(), "no file %s to link", path.Join(d.work, name)).Hintf("make it first, or remove it from the flags")
		}
	}
	return files
}

package resolve

import (
	"bytes"
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/mercury/options"
	"github.com/nyala/nyala/internal/lang/mercury/scan"
	"github.com/nyala/nyala/internal/workspace"
)

// findInputs finds the other files that compiling a unit reads.
func (s *Sources) findInputs(u *Unit) {
	for _, name := range u.Included {
		u.IncludedFiles = s.addInput(u.IncludedFiles, name, u.Dir.Path)
	}
	for _, name := range u.FactTables {
		u.TableFiles = s.addInput(u.TableFiles, name, u.Dir.Work, u.Dir.Path)
	}
	u.IncludedFiles, u.TableFiles = lang.Set(u.IncludedFiles), lang.Set(u.TableFiles)
	headers := slices.Clone(u.Headers)
	for _, name := range u.Included { // its text is copied into the C file, so its own place is not searched
		if file := s.findFile(name.Text, []string{u.Dir.Path}); file != "" {
			for _, header := range s.includesOf(file) {
				headers = append(headers, scan.Name{Text: header, Pos: u.Modules[0].Pos, Public: name.Public})
			}
		}
	}
	if forced := s.forcedHeaders(u.Dir, u.Flags); len(headers)+len(forced) > 0 {
		s.findHeaders(u, headers, forced)
	}
	u.Node.Inputs = lang.Set(slices.Concat(u.IncludedFiles, u.TableFiles, u.HeaderFiles))
}

func (s *Sources) addInput(files []string, name scan.Name, dirs ...string) []string {
	file := s.findFile(name.Text, dirs)
	switch {
	case filepath.IsAbs(name.Text) || file == "" && !workspace.Inside(path.Join(dirs[0], name.Text)):
		s.WS.Diags.Errorf(name.Pos, "%s is not a relative path within the workspace", name.Text).Hintf("copy or link the file into the workspace")
	case file == "":
		s.imports.Unresolved(name.Pos, "no file %s", path.Join(dirs[0], name.Text)).
			Hintf("%s", orGenerate(cmp.Or(s.imports.Maker(path.Dir(path.Join(dirs[0], name.Text)), path.Base(name.Text)), "mend the name, make the file first")))
	default:
		return append(files, file)
	}
	return files
}

// findFile returns the first workspace file that a relative name means in one of the directories, or "".
func (s *Sources) findFile(name string, dirs []string) string {
	for _, dir := range dirs {
		if file := path.Join(dir, name); !filepath.IsAbs(name) && workspace.Inside(file) && s.WS.Exists(file) {
			s.WS.Generated(file) // a rule that makes it is now in use
			return file
		}
	}
	return ""
}

// findHeaders follows #include, which mmc does not: a step sees only the files that it declares.
// A header that the workspace does not hold is left for the C compiler to find.
func (s *Sources) findHeaders(u *Unit, names []scan.Name, files []string) {
	dirs := append(headerDirs(u.Dir, u.Flags), u.Dir.Path)
	var exported []string
	for _, name := range names {
		if module, ok := strings.CutSuffix(name.Text, ".mh"); ok {
			name.Text = module
			if to, _ := s.lookup(u, name); to.module != nil {
				s.depend(u, name, to, true)
			}
		} else if file := s.findFile(name.Text, dirs); file != "" {
			if files = append(files, file); name.Public {
				exported = append(exported, file)
			}
		}
	}
	u.HeaderFiles, u.ExportedHeaders = lang.Set(s.withHeaders(files, dirs)), lang.Set(s.withHeaders(exported, dirs))
}

func headerDirs(d *Directory, more options.Flags) []string {
	dirs := []string{d.Work}
	for _, dir := range slices.Concat(d.Flags, more).HeaderDirs() {
		if !filepath.IsAbs(dir) {
			dirs = append(dirs, path.Join(d.Work, dir))
		}
	}
	return dirs
}

// withHeaders returns C files and all the workspace's headers that they lead to.
func (s *Sources) withHeaders(files, dirs []string) []string {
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

func (s *Sources) includesOf(file string) []string {
	names, known := s.headerScan[file]
	if !known && !s.WS.Generated(file) {
		data, _ := s.WS.ReadSource(file)
		names = scan.CHeaders(bytes.TrimPrefix(data, []byte(diag.BOM)))
		if len(names) > diag.MaxFindings {
			s.WS.Diags.Errorf(diag.Pos{File: file}, "the file has more than the limit of %d includes", diag.MaxFindings).For(".").Hintf("split it")
		}
		s.headerScan[file] = names
	}
	return names
}

// forcedHeaders returns those that flags put before each C file.
func (s *Sources) forcedHeaders(d *Directory, more options.Flags) (files []string) {
	for _, name := range slices.Concat(d.Flags, more).Named(options.ForcedHeader) {
		if file := s.findFile(name, headerDirs(d, more)); file != "" {
			files = append(files, file)
		}
	}
	return files
}

// orGenerate adds our own way to a hint on how the project makes a file, which may be "".
func orGenerate(hint string) string {
	if hint == "" {
		return ""
	}
	return hint + ", or give it a " + workspace.GenerateKey + " directive"
}

// Package project reads project files and dune files: which sources are compiled, and with which flags.
package project

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/workspace"
)

// A Project is one package file and the modules that belong to it.
type Project struct {
	graph.Package
	*projectFile
	Options *Options
	Version string // from a directive
	Dialect Dialect
	// faulty says that the package file could not be read whole, so that any source near it may be its own.
	faulty bool
	// fileFlags holds flags for single sources, and under "" those for the others.
	fileFlags map[string][]Word
}

// FileNames are those of a project file, the preferred one first.
var FileNames = []string{"_RocqProject", "_CoqProject"}

func IsProjectFile(name string) bool {
	return slices.Contains(FileNames, name) || name == "dune-project"
}

type reader struct {
	ws       *workspace.Workspace
	imports  *lang.Imports
	projects []*Project
}

// Read returns the projects of a workspace, and the project of each of the sorted files that has one.
func Read(ws *workspace.Workspace, imports *lang.Imports, files []string) ([]*Project, map[string]*Project) {
	s := &reader{ws: ws, imports: imports}
	s.findProjects()
	owners := s.assignFiles(files)
	s.addDuneProjects(files, owners)
	return s.projects, owners
}

// Lists reports whether the project names its sources, so that no others count.
func (p *Project) Lists() bool { return p.listed }

// Binds reports whether a project file binds a directory to a library, or to a name under it.
func Binds(data []byte, library string) bool {
	var ignored diag.List
	pf := parseProjectFile("", data, func(string) string { return "" }, &ignored)
	return slices.ContainsFunc(parseOptions(".", pf.args, path.Clean, &ignored).Bindings, func(b Binding) bool {
		return workspace.Inside(b.Dir) && qualid.First(b.Logical) == library
	})
}

// FlagsOf returns the flags that a source has besides the project's.
func (p *Project) FlagsOf(file string) []string {
	own, listed := p.fileFlags[file]
	if !listed {
		own = p.fileFlags[""]
	}
	var flags []string
	for _, w := range own {
		flags = append(flags, w.Text)
	}
	return flags
}

// findProjects reads the package files. A directory has at most one that counts.
func (s *reader) findProjects() {
	for _, d := range s.ws.Dirs {
		if !d.Settings.Enabled(Language) {
			continue
		}
		names := append(strings.Fields(d.Settings.Value("rocq_project_file")), FileNames...)
		i := slices.IndexFunc(names, func(n string) bool { return slices.Contains(d.Files, n) && !slices.Contains(d.Generated, n) })
		if i < 0 {
			continue
		}
		file := workspace.Join(d.Path, names[i])
		var p *Project
		said := s.ws.Diags.During(func() {
			data, _ := s.ws.ReadPackageFile(file)
			p = s.addProject(file, parseProjectFile(file, data, s.ws.Host.Getenv, s.ws.Diags))
		})
		p.faulty = slices.ContainsFunc(said, (*diag.Diagnostic).IsError)
	}
}

func (s *reader) addProject(file string, pf *projectFile) *Project {
	dir := path.Dir(file)
	p := &Project{Package: graph.Package{Language: Language, Dir: dir, File: file}, projectFile: pf}
	p.Options = OptionsIn(s.ws, dir, pf.args)
	p.Version = s.ws.Settings(dir).Value("rocq_version")
	s.projects = append(s.projects, p)
	return p
}

// OptionsIn reads the arguments of a compiler that is started in a directory of the workspace.
func OptionsIn(ws *workspace.Workspace, dir string, args []Word) *Options {
	return parseOptions(dir, args, func(written string) string { return ws.Locate(dir, written) }, ws.Diags)
}

// Settle fixes what depends on the compiler's version.
func (p *Project) Settle(compiler Dialect) {
	p.Dialect = compiler
	if d, err := ParseDialect(p.Version); err == nil {
		p.Dialect = d
	}
	for i := range p.Options.Bindings {
		b := &p.Options.Bindings[i]
		if b.Logical == "Coq" {
			b.Logical = p.Dialect.CoreName()
		}
		if _, own := workspace.Below(p.Dir, b.Dir); own && p.Name == "" {
			p.Name = b.Logical
		}
	}
	if p.Name == "" {
		p.Name = "Top"
	}
}

// assignFiles returns the project of each source. Of the projects that claim a file, the nearest
// above it has it; one that reaches it through ".." has it only if no other does.
func (s *reader) assignFiles(files []string) map[string]*Project {
	owners := map[string]*Project{}
	nearness := func(p *Project, file string) int {
		if _, below := workspace.Below(p.Dir, file); below {
			return len(strings.TrimPrefix(p.Dir+"/", "./"))
		}
		return -1
	}
	projectDirs := map[string]bool{}
	for _, p := range s.projects {
		projectDirs[p.Dir] = true
	}
	// A project that only sweeps a directory leaves alone what lies in another project.
	inOtherProject := func(p *Project, file string) bool {
		dir := path.Dir(file)
		for !projectDirs[dir] && dir != "." {
			dir = path.Dir(dir)
		}
		_, above := workspace.Below(dir, p.Dir)
		return projectDirs[dir] && !above
	}
	for _, p := range s.projects {
		claim := func(file string) {
			if other := owners[file]; other == nil || nearness(p, file) > nearness(other, file) {
				owners[file] = p
			}
		}
		sweep := func(dir string) {
			for _, file := range filesBelow(files, dir) {
				rel, _ := workspace.Below(dir, workspace.Stem(file))
				if !slices.ContainsFunc(strings.Split(rel, "/"), p.Options.skips) && !inOtherProject(p, file) {
					claim(file)
				}
			}
		}
		for _, w := range p.sources {
			if file := s.ws.Locate(p.Dir, w.Text); s.ws.Dir(file) != nil {
				sweep(file)
			} else if s.checkListed(p, w, file, files) {
				claim(file)
			}
		}
		for _, b := range p.Options.Bindings {
			if (!p.listed || p.faulty) && workspace.Inside(b.Dir) {
				sweep(b.Dir)
			}
		}
		if p.faulty {
			sweep(p.Dir)
		}
	}
	return owners
}

// filesBelow returns the part of a sorted list that lies below dir.
func filesBelow(files []string, dir string) []string {
	if dir == "." {
		return files
	}
	from, _ := slices.BinarySearch(files, dir+"/")
	to, _ := slices.BinarySearch(files, dir+"0") // the character after the slash
	return files[from:to]
}

// checkListed reports whether a file that a project lists is a module. One that is not there is, and is blocked.
func (s *reader) checkListed(p *Project, w Word, file string, files []string) bool {
	_, walked := slices.BinarySearch(files, file)
	switch {
	case walked && qualid.IsIdent(workspace.Stem(path.Base(file))):
		return true
	case walked:
		s.ws.Diags.Errorf(w.Pos, "%s cannot be a module, as its name is not an identifier", w.Text).For(file).
			Hintf("rename it, or take it off the list if it is only loaded")
		return false
	case !workspace.Inside(file):
		s.ws.Diags.Errorf(w.Pos, "%s lies outside the workspace", w.Text).Causef("%s", lang.WidenRoot)
		return false
	case strings.ContainsAny(w.Text, "*?"):
		s.ws.Diags.Errorf(w.Pos, "%s does not exist, and patterns are not expanded", w.Text).
			Hintf("list the directory, or list nothing to build every module")
		p.faulty = true
		return false
	case s.ws.Excluded(file) || !s.ws.Settings(path.Dir(file)).Enabled(Language):
		return false
	}
	d := s.ws.Diags.Errorf(w.Pos, "%s is listed but does not exist", w.Text).For(file).Hintf("create it, or take it off the list")
	if s.ws.Host.Stat(s.ws.Abs(file)).Exists() {
		d.Message = w.Text + " lies in a directory that is not searched"
		d.Causef("%s", s.ws.LeftOut(Language, file))
	} else if cause := cmp.Or(s.imports.Maker(path.Dir(file), path.Base(file)), s.imports.Submodule(file)); cause != "" {
		d.Causef("%s", cause)
	}
	return path.Ext(file) == ".v"
}

func (p *Project) Pos() diag.Pos { return diag.Pos{File: p.File} }

// Language starts the directives.
const Language = "rocq"

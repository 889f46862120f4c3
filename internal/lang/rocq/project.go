package rocq

import (
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/workspace"
)

// A project is one package file and the modules that belong to it.
type project struct {
	graph.Package
	*projectFile
	options *options
	version string // from a directive
	dialect dialect
	modules []*module
	// fileFlags holds flags for single sources, and under "" those for the others.
	fileFlags map[string][]word
}

// A module is one compiled source.
type module struct {
	graph.Module
	project *project
	flags   []string // besides the project's
	deps    []*module

	readsProofs bool
	emits       bool
	plugins     []string // the foreign plugins that it declares
	libraries   []string // the installed libraries that it requires
	outside     []string // other files outside the workspace that it reads
	overridden  []string // the imports that a directive settles
}

var projectFileNames = []string{"_RocqProject", "_CoqProject"}

func isProjectFile(name string) bool {
	return slices.Contains(projectFileNames, name) || name == "dune-project"
}

// findProjects reads the package files. A directory has at most one that counts.
func (s *sources) findProjects() {
	for _, d := range s.ws.Dirs {
		if !d.Settings.Enabled(name) {
			continue
		}
		names := append(strings.Fields(d.Settings.Value("rocq_project_file")), projectFileNames...)
		i := slices.IndexFunc(names, func(n string) bool { return slices.Contains(d.Files, n) && !slices.Contains(d.Generated, n) })
		if i < 0 {
			continue
		}
		file := workspace.Join(d.Path, names[i])
		if data, ok := s.ws.ReadPackageFile(file); ok {
			s.addProject(file, parseProjectFile(file, data, s.ws.Host.Getenv, s.ws.Diags))
		}
	}
}

func (s *sources) addProject(file string, pf *projectFile) *project {
	dir := path.Dir(file)
	p := &project{Package: graph.Package{Language: name, Dir: dir, File: file}, projectFile: pf}
	p.options = s.parseOptions(dir, pf.args)
	p.version = s.ws.Settings(dir).Value("rocq_version")
	s.projects = append(s.projects, p)
	return p
}

func (s *sources) parseOptions(dir string, args []word) *options {
	return parseOptions(dir, args, func(written string) string { return s.ws.Locate(dir, written) }, s.ws.Diags)
}

// settle fixes what depends on the compiler's version.
func (p *project) settle(in *installed) {
	p.dialect = latestDialect
	if d, err := parseDialect(p.version); err == nil {
		p.dialect = d
	} else if in != nil {
		p.dialect = in.dialect()
	}
	for i := range p.options.bindings {
		b := &p.options.bindings[i]
		if b.logical == "Coq" {
			b.logical = p.dialect.coreName()
		}
		if _, own := workspace.Below(p.Dir, b.dir); own && p.Name == "" {
			p.Name = b.logical
		}
	}
	if p.Name == "" {
		p.Name = "Top"
	}
}

// assignFiles returns the project of each source. Of the projects that claim a file, the nearest
// above it has it; one that reaches it through ".." has it only if no other does.
func (s *sources) assignFiles(files []string) map[string]*project {
	owners := map[string]*project{}
	nearness := func(p *project, file string) int {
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
	inOtherProject := func(p *project, file string) bool {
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
				if !slices.ContainsFunc(strings.Split(rel, "/"), p.options.skips) && !inOtherProject(p, file) {
					claim(file)
				}
			}
		}
		for _, w := range p.sources {
			if file := s.ws.Locate(p.Dir, w.text); s.ws.Dir(file) != nil {
				sweep(file)
			} else if s.checkListed(w, file, files) {
				claim(file)
			}
		}
		for _, b := range p.options.bindings {
			if !p.listed && workspace.Inside(b.dir) {
				sweep(b.dir)
			}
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

// checkListed reports whether a file that a project lists is one to compile.
func (s *sources) checkListed(w word, file string, files []string) bool {
	_, walked := slices.BinarySearch(files, file)
	switch {
	case walked && isIdentifier(workspace.Stem(path.Base(file))):
		return true
	case walked:
		s.ws.Diags.Errorf(w.pos, "%s cannot be a module, as its name is not an identifier", w.text).
			Hintf("rename it, or take it off the list if it is only loaded")
	case !workspace.Inside(file):
		s.ws.Diags.Errorf(w.pos, "%s lies outside the workspace", w.text).
			Hintf("make a directory above both the root, by running mkdir nyala-out in it")
	case strings.ContainsAny(w.text, "*?"):
		s.ws.Diags.Errorf(w.pos, "%s does not exist, and patterns are not expanded", w.text).
			Hintf("list the directory, or list nothing to build every module")
	case !s.ws.Exists(file) && !s.ws.Host.Stat(s.ws.Abs(file)).IsDir():
		s.ws.Diags.Errorf(w.pos, "%s is listed but does not exist", w.text).Hintf("create it, or take it off the list")
	case !s.ws.Excluded(file) && s.ws.Settings(path.Dir(file)).Enabled(name):
		s.ws.Diags.Errorf(w.pos, "%s lies in a directory that is not searched", w.text).
			Hintf("hidden directories and other tools' are skipped; for a symbolic link add \"# gazelle:follow DIR\"")
	}
	return false
}

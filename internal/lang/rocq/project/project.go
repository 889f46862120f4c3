// Package project reads project files and dune files: which sources are compiled, and with which flags.
package project

import (
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/dune"
	"github.com/nyala/nyala/internal/lang/rocq/makevars"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/workspace"
)

// Language starts the directives.
const Language = "rocq"

// A Project is a project file, a dune theory or a rocq_project directive, and the modules that belong to it.
type Project struct {
	graph.Package
	// ID tells it from the other projects, of which one file may hold several.
	ID       string
	Options  *Options
	DocFlags []string
	Version  string // from a directive
	Dialect  Dialect
	Theory   *dune.Theory // nil for a project file
	Plugin   *Plugin      // that of a project file, or nil
	Adopted  bool         // nyala adopt has written its directives
	Settings []string     // the other files that its flags are read from

	entries []Word // the files and directories that a project file lists
	listed  bool   // it names its sources, so that no others count
	// faulty says that the package file could not be read whole, so that any source near it may be its own.
	faulty bool
	// parsed is its project file, makefile the name of the Makefile that is written from that, and rules those of its local files.
	parsed   *projectFile
	makefile string
	rules    []*makevars.Rule
	// notes are its faults, which count only if it is followed.
	notes diag.List
	// flags and libraries are the two halves of the command line. flagsFor gives what a source has in place of flags, or nil.
	flags, libraries []Word
	flagsFor         func(file string) []Word
	// fileFlags holds the flags that follow Options: for single sources, and under "" for the others.
	fileFlags map[string][]string
}

// A Layout is the projects of a workspace.
type Layout struct {
	Files    []string // all the .v files, sorted
	Projects []*Project
	Programs []*Program
	Owners   map[string]*Project // by source
	// Spare are the sources that the project's own build leaves out on purpose.
	Spare map[string]bool
	// PassedOver are the package files that are not followed.
	PassedOver []PassedOver

	tree *dune.Tree
}

// PassedOver says why a package file is not followed.
type PassedOver struct {
	File, Why string
	For       *Project // the one that is followed in its place, if there is one
}

// FileNames are those of a project file, the preferred one first.
var FileNames = []string{"_RocqProject", "_CoqProject"}

// IsProjectFile tells the files that mark a workspace root.
func IsProjectFile(name string) bool {
	return slices.Contains(FileNames, name) || name == "dune-project"
}

type reader struct {
	Layout
	ws      *workspace.Workspace
	imports *lang.Imports
	recipes int // how many the workspace had when the files were listed
	dune    *dune.Tree
	grounds map[string]bool // the files and directories that adopted builds were learnt from
}

// Read finds the projects of a workspace. version gives the compiler's, and is called only if a file asks for it.
func Read(ws *workspace.Workspace, imports *lang.Imports, version func() string) *Layout {
	s := &reader{ws: ws, imports: imports, dune: dune.NewTree(ws, version)}
	s.Owners, s.Spare = map[string]*Project{}, map[string]bool{}
	s.vetAdoptions()
	s.dune.OfferSources()
	s.refreshFiles()
	s.tree, s.Projects = s.dune, s.choose()
	for _, p := range s.Projects {
		s.offerRules(p)
	}
	s.refreshFiles()
	s.vetAdopted()
	s.assignFiles()
	s.findPrograms()
	members := map[*Project][]string{}
	for file, p := range s.Owners {
		members[p] = append(members[p], file)
	}
	for _, p := range s.Projects {
		s.splitFlags(p, members[p])
		faults := p.notes.All()
		if p.Theory != nil {
			more, files := p.Theory.Notes()
			faults, p.Settings = append(faults, more...), files
		}
		for _, d := range faults {
			ws.Diags.Add(d)
		}
	}
	return &s.Layout
}

func (s *reader) newProject(dir, file string) *Project {
	return &Project{Package: graph.Package{Language: Language, Dir: dir, File: file}, ID: file, Version: s.ws.Settings(dir).Value("rocq_version")}
}

// Pos is the place of the project's file.
func (p *Project) Pos() diag.Pos { return diag.Pos{File: p.File} }

// Faulty reports whether the project's file could not be read whole.
func (p *Project) Faulty() bool { return p.faulty }

// Lists reports whether the project names its sources, so that no others count.
func (p *Project) Lists() bool { return p.listed }

// Binds reports whether a project file binds a directory to a library, or to a name under it.
func Binds(data []byte, library string) bool {
	pf := parseProjectFile("", data, &diag.List{})
	for list := range slices.Chunk(slices.Concat(pf.q, pf.r), 3) {
		if workspace.Inside(list[1].Text) && qualid.First(list[2].Text) == library {
			return true
		}
	}
	return false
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

// refreshFiles lists the sources, if recipes may have added to them.
func (s *reader) refreshFiles() {
	if s.Files == nil || s.recipes != s.ws.RecipeCount() {
		s.Files, s.recipes = s.ws.Files(Language, ".v"), s.ws.RecipeCount()
	}
}

// Package resolve finds the module that each import means, in the workspace or among the installed libraries.
package resolve

import (
	"errors"
	"maps"
	"path"
	"slices"
	"sync"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/workspace"
)

// A Module is one compiled source.
type Module struct {
	graph.Module
	Project *project.Project
	Flags   []string // besides the project's
	Needs   []*Module

	ReadsProofs bool
	Emits       bool
	Plugins     []string  // the foreign plugins that it declares, or that ready-made objects in the workspace load
	Built       []*Plugin // those of its plugins that the workspace builds
	Libraries   []string  // the installed libraries that it requires
	Outside     []string  // other files outside the workspace that it reads
	Above       []string  // those of them that it loads by a path through "..", as that path from the root
	// Rest is set if the module can be rewired: see routes.go.
	Rest       string
	Overridden []string // the imports that a directive settles
}

// Sources is the Rocq part of a workspace.
type Sources struct {
	WS *workspace.Workspace
	*project.Layout
	Modules    []*Module // by source path
	Plugins    []*Plugin // each after those that it needs
	Members    map[*project.Project][]*Module
	Installed  *installed
	InstallErr error // why Installed is nil

	searches  map[string]*pluginSearch // by the directories of -I
	compiled  map[string]Survey
	resolvers map[resolverKey]*resolver

	imports *lang.Imports
	taken   map[string]bool // the directories that have a project file or a module in or below them
}

// Load scans and resolves the workspace's projects.
func Load(ws *workspace.Workspace) *Sources {
	imports := lang.NewImports(ws, project.Language)
	imports.Learn = project.AdoptHint
	s := &Sources{WS: ws, imports: imports, Members: map[*project.Project][]*Module{}}
	s.searches, s.compiled = map[string]*pluginSearch{}, map[string]Survey{}
	ask := sync.OnceFunc(func() {
		var in *Installation
		if in, s.InstallErr = findInstallation(ws.Host, ws.Root); in != nil {
			s.Installed = NewInstalled(in, ws.Host)
			s.Installed.library(in.Dialect().CoreName()) // nearly every project looks into it
		}
	})
	s.Layout = project.Read(ws, imports, func() string {
		if ask(); s.Installed == nil {
			return ""
		}
		return s.Installed.Version
	})
	owners := s.Owners
	defer s.mentionStrays(s.Files, owners)
	if len(s.Projects) == 0 {
		return s
	}
	// The compiler is asked about itself, if it must be, while the sources are read.
	owned := slices.Sorted(maps.Keys(owners))
	var scans []*scan.File
	parallel.Do(ask, func() { scans = scanAll(ws, owned) })
	if s.InstallErr != nil && !errors.Is(s.InstallErr, ErrNoCompiler) {
		ws.Diags.Warnf(diag.Pos{}, "the installed libraries cannot be seen: %v", s.InstallErr)
	}
	compiler := project.LatestDialect
	if s.Installed != nil {
		compiler = s.Installed.Dialect()
	}
	for _, p := range s.Projects {
		p.Settle(compiler)
	}
	if s.Installed != nil {
		s.hideOwn()
	}
	for _, file := range owned {
		s.addModule(owners[file], file)
	}
	newBinder(s).bindAll(scans)
	return s
}

// scanAll returns a scan for each file, or nil if it is generated or has been reported as unreadable.
func scanAll(ws *workspace.Workspace, files []string) []*scan.File {
	return workspace.Scan(ws, files, func(file string, data []byte, fault *diag.Diagnostic) *scan.File {
		if fault == nil {
			return scan.Source(file, data)
		}
		if ws.Walked(file) { // the list that names any other is at fault
			ws.Diags.Add(fault)
		}
		return nil
	})
}

// Rescan scans a source again, for its outline.
func Rescan(ws *workspace.Workspace, file string) { ScanAgain(ws, file) }

func (s *Sources) addModule(p *project.Project, file string) {
	m := &Module{Project: p}
	m.Module = graph.Module{Package: &p.Package, Name: p.Options.ModuleName(file), Sources: []string{file}, Settings: p.Settings}
	m.Flags, m.Emits = p.FlagsOf(s.WS, file), s.WS.Settings(path.Dir(file)).Matches("rocq_emits", file)
	m.ReadsProofs = s.WS.Settings(path.Dir(file)).Matches("rocq_reads_proofs", file)
	s.Modules = append(s.Modules, m)
}

// Packages returns a package for each project.
func (s *Sources) Packages() (packages []*graph.Package) {
	for _, p := range s.Projects {
		packages = append(packages, &p.Package)
	}
	return packages
}

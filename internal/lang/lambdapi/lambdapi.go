// Package lambdapi is the Lambdapi language, with the Dedukti files that its checker reads.
//
// Module paths form one name space. Packages and mapped directories are mounted in it, and what they
// do not cover lies under the library root. Each module is checked alone, in a library root of its own
// that holds only the objects of what it requires.
package lambdapi

import (
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

const (
	language     = "lambdapi"
	checkerName  = "lambdapi"
	objectSuffix = ".lpo"
)

// sourceSuffixes are in the checker's order of preference.
var sourceSuffixes = []string{".lp", ".dk"}

// Language describes Lambdapi to the back ends.
var Language = &lang.Language{
	Name:          language,
	IsPackageFile: func(name string) bool { return name == packageFile },
	Directives:    directives,
	Kinds:         kinds,
	Load:          load,
	Run:           run,
}

// A module is a source of the workspace, or an installed one that the workspace needs.
type module struct {
	graph.Module
	scan
	path  modPath
	mount *mount // nil if it is installed

	deps    []*module // what it requires and was found, each once
	outside []require // what it requires from outside the workspace and has no label, found or not
	missing []require // what a build on this machine will not find, though loading let it pass
	digest  string    // of an installed source
}

// A project is the Lambdapi part of a workspace.
type project struct {
	ws *workspace.Workspace
	*layout
	modules   []*module // of the workspace, by source path
	byPath    map[modPath]*module
	installed []*module

	overrides   lang.Overrides
	byStem      map[string]*module
	onDisk      map[modPath]*module // nil for a path that is not installed
	suggestions int
}

func load(ws *workspace.Workspace) lang.Sources {
	files := ws.Files(language, sourceSuffixes...)
	if len(files) == 0 {
		return nil
	}
	p := &project{
		ws: ws, layout: readLayout(ws), overrides: lang.Overrides{Language: language},
		byPath: map[modPath]*module{}, byStem: map[string]*module{}, onDisk: map[modPath]*module{},
	}
	checkFlagDirectives(ws)
	p.addModules(files)
	sources := make([]string, len(p.modules))
	for i, m := range p.modules {
		sources[i] = m.Source()
	}
	ws.Scan(sources, func(i int, data []byte) {
		p.modules[i].scan = scanSource(sources[i], data)
		for _, d := range p.modules[i].faults {
			ws.Diags.Add(d)
		}
	})
	p.resolve()
	return p
}

// Packages returns a package for each mount that holds a module.
func (p *project) Packages() []*graph.Package {
	var packages []*graph.Package
	for _, m := range p.mounts {
		if len(m.Modules) > 0 {
			packages = append(packages, &m.Package)
		}
	}
	return packages
}

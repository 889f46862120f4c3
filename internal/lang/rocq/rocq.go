// Package rocq is the Rocq language, formerly Coq.
package rocq

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/graph"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/step"
	"github.com/nyala/nyala/internal/workspace"
)

const name = "rocq"

// Language describes Rocq to the back ends.
var Language = &lang.Language{
	Name:          name,
	IsPackageFile: isProjectFile,
	Directives: []lang.Directive{
		{Noun: "version", Help: "the version whose rules resolve imports", Check: func(v string) error { _, err := parseDialect(v); return err }},
		{Noun: "project_file", Help: "further names of project files"},
		{Noun: "emits", Help: "a pattern of sources that write files through a plugin"},
	},
	Kinds: kinds,
	Goals: []lang.Goal{
		{Name: goalVos, Help: "compile Rocq statements and skip the proofs"},
		{Name: goalVok, Help: "check the Rocq proofs that --vos skips, all side by side"},
		{Name: goalCoqchk, Help: "check the Rocq objects again with coqchk"},
		{Name: goalCoqdoc, Help: "make HTML pages of the Rocq sources"},
	},
	Load:   load,
	Rescan: rescan,
	Run:    run,
}

// sources is the Rocq part of a workspace.
type sources struct {
	ws         *workspace.Workspace
	projects   []*project
	modules    []*module // by source path
	installed  *installed
	installErr error // why installed is nil
}

func load(ws *workspace.Workspace) lang.Sources {
	s := &sources{ws: ws}
	s.findProjects()
	files := ws.Files(name, ".v")
	owners := s.assignFiles(files)
	if s.addDuneProjects(files, owners); len(s.projects) == 0 {
		return nil
	}
	// The compiler is asked about itself, if it must be, while the sources are read.
	asked := make(chan struct{})
	go func() {
		defer close(asked)
		var in *installation
		if in, s.installErr = findInstallation(ws.Host, ws.Root); in != nil {
			s.installed = newInstalled(in, ws.Host)
			s.installed.library(in.dialect().coreName()) // nearly every project looks into it
		}
	}()
	owned := slices.DeleteFunc(slices.Clone(files), func(file string) bool { return owners[file] == nil })
	scans := scanAll(ws, owned)
	<-asked
	if s.installErr != nil && !errors.Is(s.installErr, errNoCompiler) {
		ws.Diags.Warnf(diag.Pos{}, "the installed libraries cannot be seen: %v", s.installErr)
	}
	for _, p := range s.projects {
		p.settle(s.installed)
	}
	for _, file := range owned {
		s.addModule(owners[file], file)
	}
	newBinder(s).bindAll(scans)
	return s
}

// scanAll returns a scan for each file, or nil if it is generated or has been reported as unreadable.
func scanAll(ws *workspace.Workspace, files []string) []*scan {
	scans := make([]*scan, len(files))
	ws.Scan(files, func(i int, data []byte) {
		scans[i] = scanSource(files[i], data)
		ws.Outline(files[i], scans[i].outline)
	})
	return scans
}

func rescan(ws *workspace.Workspace, file string) {
	if path.Ext(file) == ".v" {
		scanAll(ws, []string{file})
	}
}

func (s *sources) addModule(p *project, file string) {
	m := &module{project: p}
	m.Module = graph.Module{Package: &p.Package, Name: p.options.moduleName(file), Sources: []string{file}}
	settings := s.ws.Settings(path.Dir(file))
	own, listed := p.fileFlags[file]
	if !listed {
		own = p.fileFlags[""]
	}
	for _, w := range own {
		m.flags = append(m.flags, w.text)
	}
	m.flags = append(m.flags, lang.Flags(settings, name)...)
	m.emits = settings.Matches("rocq_emits", file)
	s.modules, p.modules, p.Modules = append(s.modules, m), append(p.modules, m), append(p.Modules, &m.Module)
}

func (s *sources) Packages() []*graph.Package {
	var packages []*graph.Package
	for _, p := range s.projects {
		packages = append(packages, &p.Package)
	}
	return packages
}

var actions = map[string]func(*step.Job) error{
	actionCompile: compile, goalVos: compile, goalVok: compile,
	goalCoqchk: coqchk, goalCoqdoc: coqdoc,
	"identify": identify, "verify": verify,
}

func run(job *step.Job) error {
	if action := actions[job.Action]; action != nil {
		return action(job)
	}
	return fmt.Errorf("unknown action %s", job.Action)
}

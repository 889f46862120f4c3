package project

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/makevars"
	"github.com/nyala/nyala/internal/workspace"
)

// The names that make looks for, and those of a script that must run before it.
var (
	MakefileNames  = []string{"GNUmakefile", "makefile", "Makefile"}
	ConfigureNames = []string{"configure", "configure.sh"}
)

var (
	// localStems are the usual names of the generated Makefile, which reads NAME.local and NAME.local-late.
	localStems = []string{"Makefile.coq", "Makefile.rocq", "CoqMakefile", "RocqMakefile", "Makefile"}
	outputName = regexp.MustCompile(`(?i)(?:makefile|MKFILE)\)?"? .*-o +([\w.-]+)(?:\s|$)`)
	// steering are the variables that change a compile in a way that we do not follow.
	steering = strings.Fields(`COQC ROCQ COQBIN VFILES VOFILES COQMF_VFILES TIMER
		COQPATH ROCQPATH COQLIB ROCQLIB OCAMLPATH OCAMLRUNPARAM`)
)

// handWritten returns the makefile that a person wrote in a directory, if there is one.
func (s *reader) handWritten(dir string) (file string, data []byte) {
	for _, name := range MakefileNames {
		if file = workspace.Join(dir, name); s.ws.Walked(file) {
			if data = s.ws.Peek(file, 1<<20); !strings.Contains(string(data), "COQMF_VFILES)\n") || !strings.Contains(string(data), "# GNUMakefile for") {
				return file, data
			}
		}
	}
	return "", nil
}

// localStem returns the path of the generated Makefile: the one that the project's own Makefile asks for, or else one that has a local file.
func (m *makeRun) localStem() string {
	var stems []string
	for _, name := range m.ws.Dir(m.p.Dir).Files {
		if stem, isLocal := strings.CutSuffix(strings.TrimSuffix(name, "-late"), ".local"); isLocal {
			stems = append(stems, stem)
		}
	}
	if len(stems) == 0 {
		return workspace.Join(m.p.Dir, localStems[0])
	}
	_, text := m.handWritten(m.p.Dir)
	var named []string
	for _, match := range outputName.FindAllSubmatch(text, -1) {
		if named = append(named, string(match[1])); strings.Contains(string(match[0]), "-f "+path.Base(m.p.File)+" ") {
			return workspace.Join(m.p.Dir, string(match[1]))
		}
	}
	if len(named) == 0 {
		named = localStems
	}
	named = slices.DeleteFunc(slices.Clone(named), func(stem string) bool { return !slices.Contains(stems, stem) })
	if len(named) > 1 && named[0] != named[1] {
		m.diags.Warnf(diag.Pos{File: workspace.Join(m.p.Dir, named[1]+".local")}, "this file is passed over for %s.local, as make reads only one", named[0])
	}
	return workspace.Join(m.p.Dir, append(named, localStems[0])[0])
}

// include reads a local file if it is there, and names all in it that could change a compile and is not a plain assignment.
func (m *makeRun) include(file string) {
	if !m.ws.Walked(file) {
		return
	}
	m.p.Settings = append(m.p.Settings, file)
	data, fault := m.ws.TryPackageFile(file)
	if fault != nil {
		m.diags.Add(fault)
		return
	}
	f := m.vars.Read(file, data)
	m.p.rules = append(m.p.rules, f.Rules...)
	for _, line := range f.Others {
		m.diags.Add(makevars.Unread(line.Pos, "this line"))
	}
	for _, r := range f.Rules {
		compiles := slices.ContainsFunc(r.Targets, func(t string) bool { return path.Ext(t) == ".vo" || strings.Contains(t, "VOFILES") })
		switch {
		case r.Assignment == nil && r.HasRecipe && compiles:
			m.diags.Add(makevars.Unread(r.Pos, "this rule"))
		case r.Assignment != nil && compiles:
			f.Assignments = append(f.Assignments, r.Assignment)
		case r.Assignment != nil && strings.HasSuffix(r.Assignment.Name, "FLAGS") && !strings.HasPrefix(r.Assignment.Name, "CAML") &&
			slices.ContainsFunc(r.Targets, func(t string) bool { return t == "all" || t == "real-all" || strings.Contains(t, "$") }):
			m.diags.Add(makevars.Unread(r.Pos, "this assignment"))
		}
	}
	for _, a := range f.Assignments {
		if slices.Contains(steering, a.Name) {
			m.diags.Add(makevars.Unread(a.Value.Pos, "this assignment to "+a.Name))
		}
	}
}

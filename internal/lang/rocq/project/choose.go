package project

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/dune"
	"github.com/nyala/nyala/internal/workspace"
)

// oldName is a project file's name from before _CoqProject. Many projects still keep their list in it.
const oldName = "Make"

// choose decides which package files are followed. In order:
//
//  1. A directory's project files are those that rocq_project_file names, if it has any. Otherwise they are
//     _RocqProject or else _CoqProject, and a Make that lists sources.
//  2. Of those two, the Make is followed only if the other is there for editors: it lists nothing, or binds dune's _build.
//  3. A Make is passed over if a project file above it lists all its sources, as it then serves only to build a part alone.
//  4. Where a project file and a dune theory want one source, rocq_build says which is followed. Without it the project file is,
//     unless it is there for editors. The other is passed over whole, as a person would not mix two builds.
//  5. All that lie in or below the directory of a rocq_project directive are passed over for it.
//
// assignFiles then settles the sources that several of the remaining projects want.
func (s *reader) choose() []*Project {
	var files, theories []*Project
	for _, th := range s.dune.Theories(s.Files) {
		if p := s.fromTheory(th); !th.Disabled {
			p.ID += fmt.Sprint(" ", th.Dir, " ", th.Name)
			theories = append(theories, p)
		} else {
			s.passOver(p, nil, "enabled_if turns "+th.Name+" off")
			s.spare(th.Sources)
		}
	}
	listedBy := map[string]*Project{}
	for _, d := range s.ws.Dirs {
		for _, p := range s.projectFiles(d, len(theories) > 0) {
			names := s.named(p)
			if outer := listedBy[append(names, "")[0]]; p.isOld(d) && outer != nil && !slices.ContainsFunc(names, func(f string) bool { return listedBy[f] == nil }) {
				s.passOver(p, outer, outer.File+" lists all its sources")
				continue
			}
			for _, file := range names {
				listedBy[file] = p
			}
			files = append(files, p)
		}
	}
	directed := s.directedProjects()
	files, theories = s.yieldToDirectives(files, directed), s.yieldToDirectives(theories, directed)
	if len(theories) > 0 {
		files, theories = s.makeOrDune(files, theories)
		s.spare(slices.DeleteFunc(slices.Clone(s.Files), func(file string) bool { return s.dune.Status(path.Dir(file)) == dune.Normal }))
	}
	for _, p := range files {
		s.warnOfMakefile(p)
	}
	return slices.Concat(directed, files, theories)
}

func (s *reader) passOver(p, instead *Project, why string) {
	s.PassedOver = append(s.PassedOver, PassedOver{p.File, why, instead})
}

func (s *reader) spare(files []string) {
	for _, file := range files {
		s.Spare[file] = true
	}
}

func (p *Project) isOld(d *workspace.Dir) bool {
	return path.Base(p.File) == oldName && !slices.Contains(strings.Fields(d.Settings.Value("rocq_project_file")), oldName)
}

// projectFiles applies the first two rules.
func (s *reader) projectFiles(d *workspace.Dir, hasDune bool) (found []*Project) {
	present := func(names ...string) (files []string) {
		for _, name := range names {
			if file := workspace.Join(d.Path, name); s.ws.Walked(file) && !s.ws.Generated(file) && !slices.Contains(files, file) {
				files = append(files, file)
			}
		}
		return files
	}
	named, usual := present(strings.Fields(d.Settings.Value("rocq_project_file"))...), present(append(slices.Clip(FileNames), oldName)...)
	if !d.Settings.Enabled(Language) || len(named)+len(usual) == 0 {
		return nil
	}
	for _, file := range named {
		found = append(found, s.readMake(file))
	}
	for _, file := range slices.DeleteFunc(usual, func(file string) bool { return slices.Contains(named, file) }) {
		p := s.readMake(file)
		switch old := path.Base(file) == oldName; {
		case old && !slices.ContainsFunc(p.entries, func(w Word) bool { return path.Ext(w.Text) == ".v" }) || old && p.faulty && !p.bindsOwn():
		case len(named) > 0:
			s.passOver(p, found[0], "rocq_project_file names another")
		case hasDune && s.dune.Status(d.Path) == dune.Cram:
			s.passOver(p, nil, "it belongs to a cram test")
		case len(found) == 0:
			found = []*Project{p}
		case old && found[0].forEditors() != "":
			s.passOver(found[0], p, found[0].forEditors())
			found[0] = p
		default:
			s.passOver(p, found[0], path.Base(found[0].File)+" comes first")
		}
	}
	return found
}

// bindsOwn tells a project file with a slip in it from a makefile that happens to be called Make.
func (p *Project) bindsOwn() bool {
	return slices.ContainsFunc(p.Options.Bindings, func(b Binding) bool { return b.Logical != "Top" })
}

// forEditors says why a project file seems to serve editors only, or returns "".
func (p *Project) forEditors() string {
	switch {
	case p.faulty:
	case p.intoBuild():
		return "it binds dune's _build, and so is there for editors"
	case !p.listed:
		return "it lists nothing, and so is there for editors"
	}
	return ""
}

func (p *Project) intoBuild() bool {
	return slices.ContainsFunc(p.Options.Bindings, func(b Binding) bool { return workspace.Inside(b.Dir) && strings.Contains("/"+b.Dir+"/", "/_build/") })
}

// makeOrDune applies the fourth rule.
func (s *reader) makeOrDune(files, theories []*Project) (_, _ []*Project) {
	theoryOf, inScope := map[string]*Project{}, map[string]*Project{}
	for _, p := range slices.Backward(theories) {
		for _, file := range p.Theory.Sources {
			theoryOf[file] = p
		}
		inScope[p.Theory.Scope] = p
	}
	lost := map[*Project]bool{}
	for _, p := range files {
		var rivals []*Project
		s.claims(p, &diag.List{}, func(file string, _ bool) {
			if th := theoryOf[file]; th != nil && (len(rivals) == 0 || rivals[len(rivals)-1] != th) {
				rivals = append(rivals, th)
			}
		})
		if th := inScope[s.dune.ProjectOf(p.Dir)]; th != nil && len(rivals) == 0 && p.intoBuild() {
			rivals = append(rivals, th)
		}
		// A theory of a dune project further down is another party's. It takes its own sources, and does not oust the file.
		ours := slices.IndexFunc(rivals, func(th *Project) bool {
			_, above := workspace.Below(th.Theory.Scope, p.Dir)
			return above || th.Theory.Scope == ""
		})
		why := p.forEditors()
		switch choice := s.ws.Settings(p.Dir).Value("rocq_build"); {
		case choice == "dune":
			why = "rocq_build says dune"
		case choice == "make" || why == "":
			for _, th := range rivals {
				if !lost[th] {
					lost[th] = true
					s.passOver(th, p, p.File+" builds the same sources; to follow dune, write the directive rocq_build dune")
				}
			}
			continue
		}
		if lost[p] = ours >= 0; lost[p] {
			s.passOver(p, rivals[ours], why)
		}
	}
	isLost := func(p *Project) bool { return lost[p] }
	return slices.DeleteFunc(files, isLost), slices.DeleteFunc(theories, isLost)
}

var ownList = regexp.MustCompile(`(?m)^[^#\t\n]*=.*(\w\.v(\s|$)|-[QR] +\S+ +\w|-arg )|^\t.*(?i:coqc|rocq|makefile).* (-[QR] +\S+ +\w|-arg )`)

// warnOfMakefile warns where a project file lists nothing, and the makefile beside it has sources or flags of its own.
func (s *reader) warnOfMakefile(p *Project) {
	if p.listed || p.faulty {
		return
	}
	file, text := s.handWritten(p.Dir)
	pos := diag.Pos{File: workspace.Join(p.Dir, oldName+".in")}
	if at := ownList.FindIndex(text); at != nil {
		pos = diag.Pos{File: file, Line: 1 + strings.Count(string(text[:at[0]]), "\n")}
	} else if !s.ws.Walked(pos.File) {
		return
	}
	p.notes.Warnf(p.Pos(), "this file lists nothing, so every source under its bindings is built; the project's own build may differ").
		Notef("%s has sources or flags of its own", pos).Hintf("list the sources and flags here, or %s", AdoptHint)
}

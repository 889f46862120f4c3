package project

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/workspace"
)

// assignFiles finds the project of each source. One that names a file beats one that only takes in its directory.
// Between equals the nearest above it wins, and one that reaches it through ".." comes last.
func (s *reader) assignFiles() {
	projectDirs := map[string]bool{}
	for _, p := range s.Projects {
		projectDirs[p.Dir] = projectDirs[p.Dir] || p.Theory == nil
	}
	// A project that only sweeps a directory leaves alone what lies in another project, even one whose file is yet to be made.
	isForeign := func(p *Project, file string) bool {
		for dir := path.Dir(file); ; dir = path.Dir(dir) {
			_, above := workspace.Below(dir, p.Dir)
			switch {
			case projectDirs[dir]:
				return !above
			case p.Nearness(file) < 0 && slices.ContainsFunc(FileNames, func(name string) bool { return s.imports.MakerIn(dir, name) != "" }):
				return true
			case dir == ".":
				return false
			}
		}
	}
	byName := map[string]bool{}
	for _, p := range s.Projects {
		s.claims(p, &p.notes, func(file string, named bool) {
			other := s.Owners[file]
			if !named && isForeign(p, file) || byName[file] && !named {
				return
			}
			if other == nil || named != byName[file] || p.Nearness(file) > other.Nearness(file) {
				s.Owners[file], byName[file] = p, named
			} else if p.Theory != nil && other.Theory != nil && p.Dir == other.Dir {
				p.notes.Errorf(p.Theory.Pos, "%s is a module of %s too", file, other.Theory.Name).For(file).Hintf("give each stanza its own (modules)")
			}
		})
	}
}

// Nearness is greatest for the nearest project above a file, and negative for one that is not above it.
func (p *Project) Nearness(file string) int {
	if _, below := workspace.Below(p.Dir, file); below {
		return len(strings.TrimPrefix(p.Dir+"/", "./"))
	}
	return -1
}

// locate returns the path of an entry of a project file.
func (s *reader) locate(p *Project, entry string) string {
	if path.Ext(entry) != ".v" {
		return s.ws.LocateDir(p.Dir, entry)
	}
	return path.Join(s.ws.LocateDir(p.Dir, path.Dir(entry)), path.Base(entry))
}

// named returns the files that a project file lists by name.
func (s *reader) named(p *Project) (files []string) {
	for _, w := range p.entries {
		if path.Ext(w.Text) == ".v" {
			files = append(files, s.locate(p, w.Text))
		}
	}
	return files
}

// claims calls claim for each source that a project wants, and says whether it names that file.
func (s *reader) claims(p *Project, diags *diag.List, claim func(file string, named bool)) {
	if p.Theory != nil {
		for _, file := range p.Theory.Sources {
			claim(file, p.Theory.Name != "")
		}
		return
	}
	sweep := func(dir string) {
		for _, file := range workspace.FilesBelow(s.Files, dir) {
			if rel, _ := workspace.Below(dir, workspace.Stem(file)); !slices.ContainsFunc(strings.Split(rel, "/"), p.Options.skips) {
				claim(file, false)
			}
		}
	}
	for _, w := range p.entries {
		if file := s.locate(p, w.Text); s.ws.Dir(file) != nil {
			sweep(file)
		} else if s.checkListed(p, w, file, diags) {
			claim(file, true)
		}
	}
	for _, b := range p.Options.Bindings {
		if b.Below {
			b.Dir = p.Dir
		}
		if (!p.listed || p.faulty) && workspace.Inside(b.Dir) {
			sweep(b.Dir)
		}
	}
	if p.faulty {
		sweep(p.Dir)
	}
}

// checkListed reports whether a file that a project lists is a module. One that is not there is, and is blocked.
func (s *reader) checkListed(p *Project, w Word, file string, diags *diag.List) bool {
	_, walked := slices.BinarySearch(s.Files, file)
	switch {
	case walked && qualid.IsIdent(workspace.Stem(path.Base(file))):
		return true
	case walked:
		diags.Errorf(w.Pos, "%s cannot be a module, as its name is not an identifier", w.Text).For(file).
			Hintf("rename it, or take it off the list if it is only loaded")
		return false
	case !workspace.Inside(file):
		diags.Errorf(w.Pos, "%s lies outside the workspace", w.Text).Causef("%s", lang.WidenRoot)
		return false
	case strings.ContainsAny(w.Text, "*?"):
		diags.Errorf(w.Pos, "%s does not exist, and patterns are not expanded", w.Text).
			Hintf("list the directory, or list nothing to build every module")
		p.faulty = true
		return false
	case s.ws.Excluded(file) || !s.ws.Settings(path.Dir(file)).Enabled(Language):
		return false
	}
	d := diags.Errorf(w.Pos, "%s is listed but does not exist", w.Text).For(file).Hintf("create it, or take it off the list")
	if s.ws.Host.Stat(s.ws.Abs(file)).Exists() {
		d.Message = w.Text + " lies in a directory that is not searched"
		d.Causef("%s", s.ws.LeftOut(Language, file))
	} else if cause := cmp.Or(s.imports.Maker(path.Dir(file), path.Base(file)), s.imports.Submodule(file)); cause != "" {
		d.Causef("%s", cause)
	}
	return path.Ext(file) == ".v"
}

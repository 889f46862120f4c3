package resolve

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
	"github.com/nyala/nyala/internal/parallel"
	"github.com/nyala/nyala/internal/workspace"
)

// Only this much of a stray is read to tell what it is, and only so many are scanned to guess their binding.
const (
	strayStart = 32 << 10
	maxGuessed = 2000
)

func (s *Sources) plainlyRocq(file string) bool { return scan.PlainlyRocq(s.WS.Peek(file, strayStart)) }

// mentionStrays warns of the Rocq sources that belong to no project, lest a verdict be taken for the whole tree's.
func (s *Sources) mentionStrays(files []string, owners map[string]*project.Project) {
	if len(owners) >= len(files) && !slices.ContainsFunc(files, func(file string) bool { return owners[file] == nil }) {
		return
	}
	loaded := map[string]bool{}
	for _, m := range s.Modules {
		for _, file := range m.Inputs {
			loaded[file] = true
		}
	}
	files = slices.DeleteFunc(slices.Clone(files), func(file string) bool { return owners[file] != nil || loaded[file] || s.Spare[file] })
	plain := make([]bool, len(files))
	parallel.For(len(files), func(i int) { plain[i] = s.plainlyRocq(files[i]) })
	type place struct{ home, remedy string }
	groups, places, templates := map[place][]string{}, map[string]place{}, map[string]template{}
	for i, file := range files {
		if !plain[i] {
			continue
		}
		at, known := places[path.Dir(file)]
		if !known {
			at.home, at.remedy = s.homeOf(file)
			places[path.Dir(file)] = at
		}
		if _, known := templates[at.home]; !known {
			templates[at.home] = s.templateIn(at.home)
		}
		if t := templates[at.home]; len(t.listed) > 0 && !t.listed[file] {
			at.remedy = notListed(t.file)
		}
		groups[at] = append(groups[at], file)
	}
	for at, strays := range groups {
		if at.remedy == "" {
			at.remedy = "write " + workspace.Join(at.home, "_CoqProject")
			if line := s.guessBinding(at.home, strays); line != "" {
				at.remedy += " with the line: " + line
			}
			if build := s.buildAbove(strays[0]); build != "" {
				at.remedy = build + " may be what builds it: " + project.AdoptHint + "; or " + at.remedy
			} else if p := s.projectAbove(at.home); p != nil {
				at.remedy = fmt.Sprintf("bind %s in %s, leave it out with an exclude directive, or %s", at.home, p.File, at.remedy)
			}
		}
		for _, file := range strays {
			s.WS.Diags.Warnf(diag.Pos{File: file}, "this source belongs to no project, and is not checked").Causef("%s", at.remedy)
		}
	}
}

func notListed(list string) string {
	return list + " does not list it: add it there, or leave it out with an exclude directive"
}

// A template is what a project file will be made from.
type template struct {
	file   string
	listed map[string]bool
}

func (s *Sources) templateIn(dir string) template {
	t := template{listed: map[string]bool{}}
	for _, name := range project.FileNames {
		t.file = cmp.Or(t.file, s.imports.Template(dir, name))
	}
	if t.file == "" {
		return t
	}
	for _, line := range workspace.Lines(s.WS.Peek(t.file, lang.MaxClueSize)) {
		line, _, _ = strings.Cut(line, "#")
		for word := range strings.FieldsSeq(line) {
			if path.Ext(word) == ".v" {
				t.listed[path.Join(dir, word)] = true
			}
		}
	}
	return t
}

// projectAbove returns the nearest project in or above a directory that has a file of bindings, or nil.
func (s *Sources) projectAbove(dir string) (nearest *project.Project) {
	for _, p := range s.Projects {
		if p.Theory == nil && holds(p.Dir, dir) && (nearest == nil || holds(nearest.Dir, p.Dir)) {
			nearest = p
		}
	}
	return nearest
}

// buildAbove returns the topmost makefile or configure script above a file, in a directory that no project has. It may be "".
func (s *Sources) buildAbove(file string) (build string) {
	for dir := path.Dir(file); !slices.ContainsFunc(s.Projects, func(p *project.Project) bool { return p.Dir == dir }); dir = path.Dir(dir) {
		if build = cmp.Or(project.OwnBuild(s.WS, dir), build); dir == "." {
			break
		}
	}
	return build
}

// homeOf returns the directory whose project a stray would be of, and the remedy unless that is a new project file.
func (s *Sources) homeOf(file string) (home, remedy string) {
	if s.taken == nil {
		s.taken = map[string]bool{}
		for _, p := range s.Projects {
			for _, file := range append(sourcesOf(s.Members[p]), p.File) {
				for dir := path.Dir(file); !s.taken[dir]; dir = path.Dir(dir) {
					s.taken[dir] = true
				}
			}
		}
	}
	var lister *project.Project
	for _, p := range s.Projects {
		if _, bound := p.Options.Place(path.Dir(file)); bound && p.Lists() && (lister == nil || p.Nearness(file) > lister.Nearness(file)) {
			lister = p
		}
	}
	home = path.Dir(file)
	for dir := home; ; dir = path.Dir(dir) {
		if lister != nil && dir == lister.Dir || slices.ContainsFunc(project.FileNames, func(name string) bool { return s.WS.Walked(workspace.Join(dir, name)) }) {
			break
		}
		for _, name := range project.FileNames {
			if maker := s.imports.MakerIn(dir, name); maker != "" {
				return dir, maker
			}
		}
		if !s.taken[dir] {
			home = dir
		}
		if dir == "." {
			break
		}
	}
	if lister != nil {
		return home, notListed(lister.File)
	}
	if build := s.buildAbove(file); s.taken[home] && build != "" {
		return home, build + " may be what builds it: " + project.AdoptHint
	} else if s.taken[home] {
		return home, "no project takes it in: add it to one, or leave it out with an exclude directive"
	}
	return home, ""
}

func sourcesOf(modules []*Module) (files []string) {
	for _, m := range modules {
		files = append(files, m.Source())
	}
	return files
}

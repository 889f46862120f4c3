package project

import (
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/workspace"
)

// A Program is compiled from the files that some modules extract, and some written by hand.
type Program struct {
	Name, Dir string
	Pos       diag.Pos
	Modules   []string // their sources
	Sources   []string // .ml and .mli files
	Flags     []string
	// Main, if set, is the OCaml module that it runs. Only what that needs is linked.
	Main string
}

// CheckProgram refuses a bad value of rocq_program.
func CheckProgram(value string) error {
	words, err := lang.SplitWords(value)
	if err == nil && (len(words) < 2 || strings.ContainsAny(words[0], "/.") || path.Ext(words[1]) != ".v") {
		return errors.New("it takes a name, .v files that extract, OCaml files and then flags, as in: solve Extract.v main.ml -package zarith")
	}
	return err
}

// findPrograms reads the directives, and dune's executables beside extraction stanzas.
func (s *reader) findPrograms() {
	add := func(p *Program) {
		if i := slices.IndexFunc(s.Programs, func(other *Program) bool { return other.Dir == p.Dir && other.Name == p.Name }); i < 0 {
			s.Programs = append(s.Programs, p)
		} else if s.Programs[i].Pos == p.Pos {
			s.Programs[i].Modules = append(s.Programs[i].Modules, p.Modules...)
		}
	}
	for _, d := range s.ws.DirectivesFor("rocq_program") {
		if d.Value == "" || CheckProgram(d.Value) != nil || !s.ws.Settings(d.Dir).Enabled(Language) {
			continue
		}
		words, _ := lang.SplitWords(d.Value)
		p := &Program{Name: words[0], Dir: d.Dir, Pos: d.Pos}
		for words = words[1:]; len(words) > 0 && !strings.HasPrefix(words[0], "-"); words = words[1:] {
			for _, file := range s.ws.Glob(workspace.Pattern(d.Dir, words[0])) {
				switch ext := path.Ext(file); {
				case ext == ".v" && s.Owners[file] != nil:
					p.Modules = append(p.Modules, file)
				case (ext == ".ml" || ext == ".mli") && s.ws.Walked(file):
					p.Sources = append(p.Sources, file)
				default:
					s.ws.Diags.Errorf(d.Pos, "%s is neither a module of a project nor an OCaml file of the workspace", file).For(d.Pos.File).Hintf("correct its path")
					p.Name = ""
				}
			}
		}
		if p.Flags, p.Sources = words, lang.Set(p.Sources); p.Name != "" {
			add(p)
		}
	}
	for _, p := range s.Projects {
		if p.Theory == nil {
			continue
		}
		for _, e := range p.Theory.Executables() {
			add(&Program{Name: e.Name, Dir: p.Dir, Pos: e.Pos, Modules: slices.Clone(p.Theory.Sources), Sources: e.Sources, Flags: e.Flags, Main: e.Name})
		}
	}
}

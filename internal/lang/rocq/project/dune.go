package project

import (
	"slices"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/dune"
	"github.com/nyala/nyala/internal/workspace"
)

// fromTheory returns the project of a dune theory. Its faults wait in its notes.
func (s *reader) fromTheory(th *dune.Theory) *Project {
	p := s.newProject(th.Dir, th.Pos.File)
	p.Theory, p.listed, p.flags, p.DocFlags = th, true, th.Flags, diag.Texts(th.DocFlags)
	if boot := th.Boot(); boot != nil {
		p.Name, p.libraries = th.Name, diag.Words(th.Pos, "-boot", "-R", workspace.Rel(th.Dir, boot.Dir), boot.Name)
	}
	if th.Name != "" {
		p.libraries = append(p.libraries, diag.Words(th.Pos, "-R", ".", th.Name)...)
	}
	p.flagsFor = func(file string) []Word {
		if own, listed := th.FileFlags[file]; listed {
			return append([]Word{}, own...)
		}
		return nil
	}
	p.Options = OptionsIn(s.ws, p.Dir, slices.Concat(p.flags, p.libraries), &p.notes)
	return p
}

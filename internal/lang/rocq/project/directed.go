package project

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/workspace"
)

// The directives that describe a project without a package file. nyala adopt writes them.
const (
	ProjectKey = "rocq_project"
	SourcesKey = "rocq_sources"
)

// The arguments of rocq_project that describe its plugin, and are not for the compiler.
const (
	MetaFlag  = "-generate-meta-for-package"
	OCamlFlag = "-ocaml-flags"
)

// CheckProject refuses a bad value of rocq_project.
func CheckProject(value string) error {
	words, err := lang.SplitWords(value)
	if err == nil && (len(words) == 0 || strings.HasPrefix(words[0], "-") || path.IsAbs(words[0])) {
		return errors.New("it takes the directory where the compiler starts and then its arguments, as in: . -R theories Demo")
	}
	return err
}

// CheckSources refuses a bad value of rocq_sources.
func CheckSources(value string) error {
	words, err := lang.SplitWords(value)
	for _, word := range words {
		if pattern := strings.TrimPrefix(word, "!"); pattern == "" || path.IsAbs(pattern) || !doublestar.ValidatePattern(pattern) {
			return fmt.Errorf("%q is not a relative path or a glob pattern", word)
		}
	}
	return err
}

// directedProjects returns the projects of the directives. Each rocq_sources belongs to the rocq_project before it in its file.
func (s *reader) directedProjects() (all []*Project) {
	heads := s.ws.DirectivesFor(ProjectKey)
	byFile := map[string][]int{}
	for i, d := range heads {
		byFile[d.Pos.File] = append(byFile[d.Pos.File], i)
	}
	lists := make([][]workspace.Directive, len(heads))
	for _, d := range s.ws.DirectivesFor(SourcesKey) {
		own := byFile[d.Pos.File]
		if n, _ := slices.BinarySearchFunc(own, d.Pos.Line, func(i, line int) int { return heads[i].Pos.Line - line }); n > 0 {
			lists[own[n-1]] = append(lists[own[n-1]], d)
		} else {
			s.ws.Diags.Errorf(d.Pos, "these sources have no project").For(d.Dir).Hintf("write a line such as \"%s . -R theories Demo\" before this one", ProjectKey)
		}
	}
	for i, d := range heads {
		if CheckProject(d.Value) == nil && s.ws.Settings(d.Dir).Enabled(Language) { // a bad value has been reported
			p := s.fromDirectives(d, lists[i])
			p.ID += fmt.Sprint(" ", i-byFile[d.Pos.File][0])
			all = append(all, p)
		}
	}
	return all
}

func (s *reader) fromDirectives(head workspace.Directive, lists []workspace.Directive) *Project {
	words, _ := lang.SplitWords(head.Value)
	p := s.newProject(path.Join(head.Dir, words[0]), head.Pos.File)
	if s.ws.Dir(p.Dir) == nil {
		p.notes.Errorf(head.Pos, "%s is not a directory of the workspace", words[0]).Hintf("name the one where the compiler starts")
		p.Dir = head.Dir
	}
	if len(lists) == 0 {
		p.notes.Errorf(head.Pos, "this project has no sources").Hintf("write a line such as \"%s theories/**/*.v\" after this one", SourcesKey)
	}
	p.listed, p.flagsFor = true, func(string) []Word { return nil }
	p.Adopted = len(s.ws.Settings(head.Dir).Own(AdoptedKey, head.Dir)) > 0
	pf, ocamlFlags := &projectParser{diags: &p.notes}, []string{CompilerFlags}
	for args := diag.Words(head.Pos, words[1:]...); len(args) > 0; args = args[1:] {
		switch {
		case args[0].Text == MetaFlag && len(args) > 1:
			pf.generated, args = append(pf.generated, args[1]), args[1:]
		case args[0].Text == OCamlFlag && len(args) > 1:
			more, err := lang.SplitWords(args[1].Text)
			if err != nil {
				p.notes.Errorf(head.Pos, "bad value for %s", OCamlFlag).Hintf("%v", err)
			}
			ocamlFlags, args = append(ocamlFlags, more...), args[1:]
		default:
			p.flags = append(p.flags, args[0])
		}
	}
	for _, w := range s.listed(lists) {
		w.Text = workspace.Rel(p.Dir, w.Text)
		pf.source(w)
	}
	p.entries, p.Options = pf.sources, OptionsIn(s.ws, p.Dir, p.flags, &p.notes)
	p.Plugin = s.pluginOf(p, &pf.projectFile, func() []string { return ocamlFlags })
	p.faulty = p.notes.Failed()
	return p
}

// listed returns the files that some rocq_sources take in, by their paths from the root.
func (s *reader) listed(lists []workspace.Directive) (files []Word) {
	taken := map[string]bool{}
	for _, leftOut := range []bool{true, false} {
		for _, d := range lists {
			words, _ := lang.SplitWords(d.Value)
			for _, word := range words {
				pattern, negated := strings.CutPrefix(word, "!")
				if negated != leftOut || pattern == "" {
					continue
				}
				for _, file := range s.matching(d.Dir, pattern) {
					if !taken[file] && !negated {
						files = append(files, Word{Text: file, Pos: d.Pos})
					}
					taken[file] = true
				}
			}
		}
	}
	return files
}

// matching returns the sources that a pattern matches. A plain name stands for itself, whether or not there is such a file.
func (s *reader) matching(dir, pattern string) (files []string) {
	pattern = workspace.Pattern(dir, pattern)
	if name, plain := workspace.PlainName(pattern); plain {
		return []string{name}
	}
	base, _ := doublestar.SplitPattern(pattern)
	for _, file := range workspace.FilesBelow(s.Files, base) {
		if doublestar.MatchUnvalidated(pattern, file) && qualid.IsIdent(workspace.Stem(path.Base(file))) {
			files = append(files, file)
		}
	}
	return files
}

// describedBy returns the rocq_project that takes the place of the package files in a directory.
// A directive further down that asks for one of those keeps it.
func (s *reader) describedBy(dir string) (workspace.Directive, bool) {
	settings := s.ws.Settings(dir)
	head, described := settings.Get(ProjectKey)
	for _, key := range []string{"rocq_project_file", "rocq_build"} {
		if d, set := settings.Get(key); set && d.Dir != head.Dir {
			if _, below := workspace.Below(head.Dir, d.Dir); below {
				return head, false
			}
		}
	}
	return head, described
}

// yieldToDirectives passes over the projects whose place directives take.
func (s *reader) yieldToDirectives(projects, directed []*Project) []*Project {
	return slices.DeleteFunc(projects, func(p *Project) bool {
		head, described := s.describedBy(p.Dir)
		if i := slices.IndexFunc(directed, func(d *Project) bool { return d.File == head.Pos.File }); described && i >= 0 {
			s.passOver(p, directed[i], head.Pos.File+" describes the build")
			return true
		}
		return false
	})
}

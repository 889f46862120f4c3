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

// splitFlags leaves in a project's options the load path and the flags that all its sources start with, and keeps the rest for each.
func (s *reader) splitFlags(p *Project, files []string) {
	usualPath, usual := partPath(p.flags)
	own, paths, shared := map[string][]Word{"": usual}, map[string][]Word{}, len(usual)
	for _, file := range files {
		if flags := p.flagsFor(file); flags != nil {
			paths[file], own[file] = partPath(flags)
			shared = min(shared, commonFlags(own[file], usual))
		}
	}
	p.fileFlags = map[string][]string{}
	for file, flags := range own {
		p.fileFlags[file] = diag.Texts(flags[shared:])
	}
	if len(paths) == 0 {
		return
	}
	isUsual := func(file string) bool {
		ownPath, differs := paths[file]
		return !differs || slices.Equal(diag.Texts(ownPath), diag.Texts(usualPath))
	}
	if !slices.ContainsFunc(files, isUsual) {
		usualPath = paths[slices.Min(files)]
	}
	for _, file := range files {
		if !isUsual(file) {
			p.notes.Errorf(p.Pos(), "the flags of %s cannot change the load path", file).For(file).Hintf("give -Q, -R, -I and -exclude-dir to all sources alike")
		}
	}
	p.Options = OptionsIn(s.ws, p.Dir, slices.Concat(usual[:shared], usualPath, p.libraries), &p.notes)
}

// partPath takes the flags that make the load path out of a command line.
func partPath(flags []Word) (loadPath, others []Word) {
	for len(flags) > 0 {
		n := min(1+operandCount[flags[0].Text], len(flags))
		if slices.Contains([]string{"-Q", "-R", "-I", "-include", "-exclude-dir"}, flags[0].Text) {
			loadPath = append(loadPath, flags[:n]...)
		} else {
			others = append(others, flags[:n]...)
		}
		flags = flags[n:]
	}
	return loadPath, others
}

// commonFlags counts the words that two command lines start with alike. It parts no flag from its operands.
func commonFlags(a, b []Word) int {
	n := 0
	for n < len(a) {
		end := n + 1 + operandCount[a[n].Text]
		if end > min(len(a), len(b)) || !slices.Equal(diag.Texts(a[n:end]), diag.Texts(b[n:end])) {
			break
		}
		n = end
	}
	return n
}

// FlagsOf returns the flags that a source has besides the project's: from the project's files, and then from directives.
func (p *Project) FlagsOf(ws *workspace.Workspace, file string) []string {
	flags, listed := p.fileFlags[file]
	if !listed {
		flags = p.fileFlags[""]
	}
	settings := ws.Settings(path.Dir(file))
	flags = slices.Concat(flags, lang.Flags(settings, Language))
	for _, d := range settings.List("rocq_file_flags") {
		if words, _ := lang.SplitWords(d.Value); len(words) > 1 && d.MatchesFile(words[0], file) { // a bad value has been reported
			flags = append(flags, words[1:]...)
		}
	}
	return flags
}

// CheckFileFlags refuses a bad value of rocq_file_flags.
func CheckFileFlags(value string) error {
	words, err := lang.SplitWords(value)
	if err == nil && (len(words) < 2 || strings.HasPrefix(words[0], "-")) {
		return errors.New("it takes a pattern and then flags, as in: Big*.v -impredicative-set")
	}
	return err
}

// Split parts a compiler's arguments into its sources and its flags, each with its operands.
// A flag that we do not know takes the words up to the next flag or source.
func Split(args []string, isSource func(word string) bool) (options [][]string, sources []string) {
	for len(args) > 0 {
		count, known := operandCount[args[0]]
		n := min(1+count, len(args))
		if !strings.HasPrefix(args[0], "-") && isSource(args[0]) {
			sources, args = append(sources, args[0]), args[1:]
			continue
		}
		for !known && n < len(args) && !strings.HasPrefix(args[n], "-") && !isSource(args[n]) {
			n++
		}
		options, args = append(options, args[:n:n]), args[n:]
	}
	return options, sources
}

package project

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
)

// A Word is one argument, with the place where it was written.
type Word = diag.Word

// A projectFile is what a _CoqProject says, with its paths and variables as they were written.
type projectFile struct {
	i, q, r, extra   []Word // each with its flags
	native           []Word
	sources          []Word // files and directories
	plugins          []Word
	metas, generated []Word    // META files, and the packages to generate one for
	variables        [][2]Word // names and values
}

type projectParser struct {
	projectFile
	words []Word
	diags *diag.List
}

// parseProjectFile reads a _CoqProject as coq_makefile does.
func parseProjectFile(file string, data []byte, diags *diag.List) *projectFile {
	p := &projectParser{words: projectWords(file, data, diags), diags: diags}
	for len(p.words) > 0 {
		p.entry()
	}
	return &p.projectFile
}

// projectWords splits at blanks. A # starts a comment even inside a word, and a quote counts only at a word's start.
func projectWords(file string, data []byte, diags *diag.List) []Word {
	var words []Word
	locator := diag.NewLocator(file, data)
	i := 0
	if bytes.HasPrefix(data, []byte(diag.BOM)) {
		i = len(diag.BOM)
		diags.Warnf(locator.Pos(0), "the file starts with a byte order mark, which coq_makefile and editors misread").
			Hintf("save it as UTF-8 without one")
	}
	for i < len(data) {
		switch start := i; {
		case strings.IndexByte(" \t\r\n", data[i]) >= 0:
			i++
		case data[i] == '#':
			i = scan.Until(data, i, "\r\n")
		case data[i] == '"':
			i++
			if i = scan.Until(data, i, `"`); i == len(data) {
				diags.Errorf(locator.Pos(start), "this quote is never closed").Hintf("add the missing \"")
				return nil
			}
			words = append(words, Word{Text: string(data[start+1 : i]), Pos: locator.Pos(start)})
			i++
		default:
			i = scan.Until(data, i, " \t\r\n#")
			words = append(words, Word{Text: string(data[start:i]), Pos: locator.Pos(start)})
		}
	}
	return words
}

// operands takes the next n words, or reports that the option w lacks them.
func (p *projectParser) operands(w Word, n int, what string) []Word {
	if len(p.words) < n {
		p.diags.Errorf(w.Pos, "%s needs %s", w.Text, what)
		p.words = nil
		return nil
	}
	taken := p.words[:n]
	p.words = p.words[n:]
	return taken
}

func (p *projectParser) entry() {
	w := p.words[0]
	p.words = p.words[1:]
	bound := map[string]*[]Word{"-Q": &p.q, "-R": &p.r}
	switch {
	case bound[w.Text] != nil:
		if ops := p.operands(w, 2, "a directory and a logical name"); ops != nil {
			*bound[w.Text] = append(*bound[w.Text], w, ops[0], ops[1])
		}
	case w.Text == "-I":
		if ops := p.operands(w, 1, "a directory"); ops != nil {
			p.i = append(p.i, w, ops[0])
		}
	case w.Text == "-native-compiler":
		if ops := p.operands(w, 1, "yes, no or ondemand"); ops != nil {
			p.native = []Word{w, ops[0]}
		}
	case w.Text == "-generate-meta-for-package":
		p.generated = append(p.generated, p.operands(w, 1, "a name")...)
	case slices.Contains([]string{"-docroot", "--rocq-package", "--package-version", "--description"}, w.Text):
		p.operands(w, 1, "a name")
	case w.Text == "--legacy-support" || w.Text == "--no-rocq-package-warning":
	case w.Text == "-package":
		if ops := p.operands(w, 1, "a name"); ops != nil {
			p.diags.Warnf(w.Pos, "-package %s is not followed", ops[0].Text).Hintf("install its modules where the compiler looks, or bind them with -Q")
		}
	case len(p.words) >= 2 && p.words[0].Text == "=":
		p.variables = append(p.variables, [2]Word{w, p.operands(w, 2, "a value")[1]})
	case w.Text == "-arg":
		if ops := p.operands(w, 1, "a value"); ops != nil {
			p.extra = append(p.extra, splitArg(ops[0])...)
		}
	case strings.HasPrefix(w.Text, "-"):
		p.diags.Errorf(w.Pos, "unknown option %s", w.Text).Hintf("to give it to the compiler, write -arg %s", w.Text)
	default:
		p.source(w)
	}
}

func (p *projectParser) source(w Word) {
	base := path.Base(w.Text)
	switch ext := path.Ext(base); {
	case base == "META" || strings.HasPrefix(base, "META."):
		p.metas = append(p.metas, w)
	case slices.Contains([]string{".ml", ".mli", ".mlg", ".mllib", ".mlpack"}, ext):
		p.plugins = append(p.plugins, w)
	case strings.Contains(w.Text, "=") && ext != ".v":
		p.diags.Errorf(w.Pos, "%s is not a file or an option", w.Text).Hintf("a variable needs blanks around its =")
	case w.Text != "" && (ext == ".v" || ext == "" || ext == "."):
		p.sources = append(p.sources, w)
	default:
		p.diags.Errorf(w.Pos, "%q is not a .v file, a directory or an option", w.Text)
	}
}

// splitArg splits the value of -arg at spaces. Single quotes keep a word together.
func splitArg(value Word) []Word {
	var words []Word
	quoted := false
	for _, field := range strings.FieldsFunc(value.Text, func(r rune) bool {
		quoted = quoted != (r == '\'')
		return r == ' ' && !quoted
	}) {
		words = append(words, Word{Text: strings.ReplaceAll(field, "'", ""), Pos: value.Pos})
	}
	return words
}

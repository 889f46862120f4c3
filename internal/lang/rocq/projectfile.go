package rocq

import (
	"bytes"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// A word is one argument, with the place where it was written.
type word struct {
	text string
	pos  diag.Pos
}

// A projectFile is what a package file says, with its paths as they were written.
type projectFile struct {
	args      []word // the compiler's arguments, in the order in which it gets them
	sources   []word // files and directories
	listed    bool   // it names its sources, so that no others count
	variables map[string]string
}

type projectParser struct {
	projectFile
	words          []word
	diags          *diag.List
	i, q, r, extra []word
	plugins        []word
}

// parseProjectFile reads a _CoqProject as coq_makefile does. getenv serves for $(NAME), as make would.
func parseProjectFile(file string, data []byte, getenv func(string) string, diags *diag.List) *projectFile {
	p := &projectParser{words: projectWords(file, data, diags), diags: diags}
	p.variables = map[string]string{}
	for len(p.words) > 0 {
		p.entry()
	}
	if len(p.plugins) > 0 {
		diags.Warnf(p.plugins[0].pos, "the plugin source %s is not built", p.plugins[0].text).
			Hintf("Nyala builds .v files only: build the plugin with dune or make, then install it or give its directory with -I")
	}
	p.bindTop()
	p.args = slices.Concat(p.i, p.q, p.r, p.extra)
	for i := range p.args {
		p.expand(&p.args[i], getenv)
	}
	return &p.projectFile
}

// projectWords splits at blanks. A # starts a comment even inside a word, and a quote counts only at a word's start.
func projectWords(file string, data []byte, diags *diag.List) []word {
	var words []word
	locator := diag.NewLocator(file, data)
	i := 0
	if bytes.HasPrefix(data, []byte(diag.BOM)) {
		i = len(diag.BOM)
		diags.Warnf(locator.Pos(0), "the file starts with a byte order mark, which coq_makefile and editors misread").
			Hintf("save it as UTF-8 without one")
	}
	for i < len(data) {
		switch start := i; {
		case isBlank(data[i]):
			i++
		case data[i] == '#':
			i = until(data, i, "\r\n")
		case data[i] == '"':
			i++
			if i = until(data, i, `"`); i == len(data) {
				diags.Errorf(locator.Pos(start), "this quote is never closed").Hintf("add the missing \"")
				return words
			}
			words = append(words, word{string(data[start+1 : i]), locator.Pos(start)})
			i++
		default:
			i = until(data, i, " \t\r\n#")
			words = append(words, word{string(data[start:i]), locator.Pos(start)})
		}
	}
	return words
}

// operands takes the next n words, or reports that the option w lacks them.
func (p *projectParser) operands(w word, n int, what string) []word {
	if len(p.words) < n {
		p.diags.Errorf(w.pos, "%s needs %s", w.text, what)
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
	bound := map[string]*[]word{"-Q": &p.q, "-R": &p.r}
	switch {
	case bound[w.text] != nil:
		if ops := p.operands(w, 2, "a directory and a logical name"); ops != nil {
			*bound[w.text] = append(*bound[w.text], w, ops[0], ops[1])
		}
	case w.text == "-I":
		if ops := p.operands(w, 1, "a directory"); ops != nil {
			p.i = append(p.i, w, ops[0])
		}
	case w.text == "-native-compiler":
		if ops := p.operands(w, 1, "yes, no or ondemand"); ops != nil {
			p.extra = append(p.extra, w, ops[0])
		}
	case w.text == "-docroot" || w.text == "-generate-meta-for-package":
		p.operands(w, 1, "a name")
	case len(p.words) >= 2 && p.words[0].text == "=":
		p.variables[w.text] = p.operands(w, 2, "a value")[1].text
	case w.text == "-arg":
		if ops := p.operands(w, 1, "a value"); ops != nil {
			p.extra = append(p.extra, splitArg(ops[0])...)
		}
	case strings.HasPrefix(w.text, "-"):
		p.diags.Errorf(w.pos, "unknown option %s", w.text).Hintf("to give it to the compiler, write -arg %s", w.text)
	default:
		p.source(w)
	}
}

func (p *projectParser) source(w word) {
	base := path.Base(w.text)
	switch ext := path.Ext(base); {
	case base == "META" || strings.HasPrefix(base, "META."):
	case slices.Contains([]string{".ml", ".mli", ".mlg", ".mllib", ".mlpack"}, ext):
		p.plugins = append(p.plugins, w)
	case strings.Contains(w.text, "=") && ext != ".v":
		p.diags.Errorf(w.pos, "%s is not a file or an option", w.text).Hintf("a variable needs blanks around its =")
	case w.text != "" && (ext == ".v" || ext == "" || ext == "."):
		p.sources, p.listed = append(p.sources, w), true
	default:
		p.diags.Errorf(w.pos, "%q is not a .v file, a directory or an option", w.text)
	}
}

// splitArg splits the value of -arg at spaces. Single quotes keep a word together.
func splitArg(value word) []word {
	var words []word
	quoted := false
	for _, field := range strings.FieldsFunc(value.text, func(r rune) bool {
		quoted = quoted != (r == '\'')
		return r == ' ' && !quoted
	}) {
		words = append(words, word{strings.ReplaceAll(field, "'", ""), value.pos})
	}
	return words
}

// bindTop adds the -R . Top that coq_makefile gives to files in an unbound project directory.
func (p *projectParser) bindTop() {
	for _, list := range [][]word{p.q, p.r} {
		for i := 1; i < len(list); i += 3 {
			if strings.Trim(path.Clean(list[i].text), "./") == "" {
				return
			}
		}
	}
	if slices.ContainsFunc(p.i, func(w word) bool { return path.Clean(w.text) == "." }) {
		return
	}
	atTop := slices.ContainsFunc(p.sources, func(w word) bool { return path.Dir(path.Clean(w.text)) == "." && path.Ext(w.text) == ".v" })
	boundByArg := slices.ContainsFunc(p.extra, func(w word) bool { return w.text == "-Q" || w.text == "-R" })
	if atTop || !p.listed && len(p.q)+len(p.r) == 0 && !boundByArg {
		p.r = append([]word{{text: "-R"}, {text: "."}, {text: "Top"}}, p.r...)
	}
}

var makeVariable = regexp.MustCompile(`\$\(\w+\)|\$\{\w+\}`)

func (p *projectParser) expand(w *word, getenv func(string) string) {
	w.text = makeVariable.ReplaceAllStringFunc(w.text, func(use string) string {
		name := use[2 : len(use)-1]
		value, defined := p.variables[name]
		if !defined {
			if value = getenv(name); value == "" {
				p.diags.Errorf(w.pos, "the variable %s is not set", name).Hintf("write %s = VALUE in this file", name)
			}
		}
		return value
	})
}

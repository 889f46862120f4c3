package scan

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nyala/nyala/internal/diag"
)

// maxDepth bounds the parts of a module's name, as every ancestor's name is spelt out.
const maxDepth = 100

type parser struct {
	lexer
	places *diag.Locator
	diags  *diag.List
	file   File
	open   []block // innermost last
	nested map[string]*Module
	buffer []byte
}

// A block is the text between ":- module" and its end. A nested module may have two.
type block struct {
	*Module
	start  diag.Pos
	public bool
}

func (p *parser) errorf(offset int, format string, args ...any) *diag.Diagnostic {
	return p.diags.Errorf(p.places.Keep(offset, p.openName()), format, args...)
}

// openName returns the length of the open module's name, which submodules and messages repeat.
func (p *parser) openName() int {
	if len(p.open) == 0 {
		return 0
	}
	return len(p.open[len(p.open)-1].Text)
}

func (p *parser) parse() bool {
	if !p.header() {
		return false
	}
	for p.skipTerm(); p.peek().kind != eof; p.skipTerm() {
		if len(p.open) == 0 {
			p.errorf(p.at, "text after the end of %s", p.file.Modules[0].Text).Hintf("move it up, or into a file of its own")
			return true
		}
		start := p.at
		keyword := p.keyword()
		if !p.structure(keyword, start) {
			p.item(keyword, start)
		}
	}
	if p.unclosed > 0 {
		p.errorf(p.unclosed-1, "this quote or comment is never closed").Hintf("close it; the declarations after it cannot be read")
	} else if len(p.open) > 1 {
		last := p.open[len(p.open)-1]
		p.diags.Errorf(last.start, "the nested module %s has no end", last.Text).Hintf("add \":- end_module %s.\"", last.Text)
	}
	return true
}

// keyword passes the start of a declaration and returns its first name. It returns nil in a clause.
func (p *parser) keyword() []byte {
	p.skipParens("(")
	p.refuseJunk()
	if !p.accept(":-") {
		return nil
	}
	p.skipParens("(")
	p.refuseJunk()
	return p.spelling(p.next())
}

// refuseJunk reports a character that starts no token, such as a no-break space, where it could hide a declaration.
func (p *parser) refuseJunk() {
	if t := p.peek(); len(p.open) > 0 && t.kind == punct && (p.data[t.start] < ' ' || p.data[t.start] > '~') {
		r, _ := utf8.DecodeRune(p.data[t.start:])
		p.errorf(t.start, "mmc refuses the character %U outside quotes and comments", r).Hintf("remove it, or put a plain space")
	}
}

func (p *parser) skipParens(paren string) {
	for more := true; more; {
		more = p.accept(paren)
	}
}

// header reads up to the module's name. Only a source_file pragma may come before it.
func (p *parser) header() bool {
	for {
		start := p.peek().start
		keyword := string(p.keyword())
		if keyword == "pragma" && p.accept("source_file") {
			p.skipTerm()
			continue
		}
		if keyword != "module" && keyword != "package" {
			if keyword != "" || LooksLikeMercury(p.data) {
				p.errorf(start, "the file does not start with \":- module NAME.\"").
					Hintf("add that, or leave the file out with an exclude directive")
			}
			return false
		}
		name, ok := p.onlyName()
		if ok {
			p.file.IsPackage = keyword == "package"
			p.file.Modules = []*Module{{Name: name}}
			p.open = []block{{Module: p.file.Modules[0]}}
		}
		return ok
	}
}

// structure reads a declaration that modules and packages share, and reports whether it was one.
func (p *parser) structure(keyword []byte, start int) bool {
	current := &p.open[len(p.open)-1]
	switch string(keyword) {
	case "interface":
		current.public = true
	case "implementation":
		current.public = false
	case "include_module":
		first := len(current.Includes)
		current.Includes = p.names(current.Includes)
		for i := first; i < len(current.Includes) && !p.file.IsPackage; i++ {
			p.qualify(&current.Includes[i])
		}
	case "import_package", "use_package":
		current.Packages = p.names(current.Packages)
	case "end_module", "end_package":
		if name, ok := p.onlyName(); ok && (!strings.HasSuffix("."+current.Text, "."+name.Text) || p.file.IsPackage != (string(keyword) == "end_package")) {
			p.errorf(start, "%s %s does not end %s, which is open here", keyword, name.Text, current.Text).Hintf("end %s first", current.Text)
		}
		p.open = p.open[:len(p.open)-1]
	default:
		return false
	}
	return true
}

func (p *parser) item(keyword []byte, start int) {
	if p.file.IsPackage {
		p.errorf(start, "a package file cannot hold this").Hintf("it takes only sections, include_module, import_package and use_package")
		return
	}
	current := &p.open[len(p.open)-1]
	switch string(keyword) {
	case "import_module", "use_module":
		current.Imports = p.names(current.Imports)
	case "module":
		p.nest()
	case "pragma":
		p.pragma(current.Module)
	case "pred", "impure", "semipure":
		if current.public && (string(keyword) == "pred" || p.accept("pred")) && p.declaresMain() {
			p.file.Main = &Name{Text: current.Text, Pos: p.places.Pos(start), Public: true}
		}
	}
}

func (p *parser) nest() {
	name, ok := p.onlyName()
	if !ok || !p.qualify(&name) {
		return
	}
	m := p.nested[name.Text]
	if m == nil {
		if m = (&Module{Name: name}); p.nested == nil {
			p.nested = map[string]*Module{}
		}
		p.nested[name.Text], p.file.Modules = m, append(p.file.Modules, m)
	}
	m.Public = m.Public || name.Public
	p.open = append(p.open, block{Module: m, start: name.Pos})
}

// qualify makes a name that of a child of the open module. What is written may leave out outer parts.
func (p *parser) qualify(name *Name) bool {
	parent := p.open[len(p.open)-1].Text
	written := Parent(name.Text)
	if written != "" && !strings.HasSuffix("."+parent, "."+written) {
		p.diags.Errorf(name.Pos, "%s cannot be a submodule of %s", name.Text, parent).Hintf("write only the last part of its name")
	}
	if strings.Count(parent, ".")+2 > maxDepth {
		p.diags.Errorf(name.Pos, "submodules nest more than %d deep", maxDepth).Hintf("move some of them outwards")
		return false
	}
	name.Text = parent + "." + strings.TrimPrefix(name.Text[len(written):], ".")
	return true
}

func (p *parser) onlyName() (Name, bool) {
	names := p.names(nil)
	if len(names) > 1 {
		p.diags.Errorf(names[1].Pos, "this declaration takes one name").Hintf("remove the others")
	}
	if len(names) == 0 {
		return Name{}, false
	}
	return names[0], true
}

// names appends the comma-separated names that make up the rest of a term.
func (p *parser) names(list []Name) []Name {
	for {
		name, ok := p.name()
		if !ok {
			return list
		}
		list = append(list, name)
		if p.accept(",") {
			continue
		}
		if t := p.peek(); t.kind != stop {
			p.errorf(t.start, "expected a comma or a full stop after %s", name.Text).Hintf("a declaration ends in a dot and white space")
			return list[:len(list)-1]
		}
		return list
	}
}

// name reads a qualified name, with any parentheses round it.
func (p *parser) name() (Name, bool) {
	p.skipParens("(")
	start := p.peek().start
	p.buffer = p.buffer[:0]
	for more := true; more; more = p.accept(".") {
		t := p.next()
		if t.kind != word && t.kind != quoted {
			p.errorf(t.start, "expected a module name").Hintf("a name starts with a lower-case letter, or is in single quotes")
			return Name{}, false
		}
		p.places.Fits(start, len(p.buffer)+t.end-t.start)
		part := p.spelling(t)
		for i := bytes.Index(part, []byte("__")); i > 0; i = bytes.Index(part, []byte("__")) {
			p.buffer, part = append(append(p.buffer, part[:i]...), '.'), part[i+2:]
		}
		p.buffer = append(append(p.buffer, part...), '.')
		p.skipParens(")")
	}
	name := Name{Text: string(p.buffer[:len(p.buffer)-1]), Pos: p.places.Keep(start, p.openName()+len(p.buffer)-1)}
	name.Public = len(p.open) > 0 && p.open[len(p.open)-1].public
	if !ValidName(name.Text) || strings.Count(name.Text, ".") >= maxDepth {
		p.diags.Errorf(name.Pos, "files cannot be named after the module %q", name.Text).
			Hintf("use at most %d parts, of letters, digits and underscores", maxDepth)
		return Name{}, false
	}
	return name, true
}

// declaresMain reads the rest of a pred declaration as far as need be.
func (p *parser) declaresMain() bool {
	p.skipParens("(")
	name := p.spelling(p.next())
	for p.accept(".") {
		name = p.spelling(p.next())
	}
	if string(name) != "main" && !bytes.HasSuffix(name, []byte("__main")) || !p.accept("(") {
		return false
	}
	return p.skipArgument() && !p.skipArgument()
}

// skipArgument passes an argument and what ends it, and reports whether another follows.
func (p *parser) skipArgument() bool {
	for depth := 0; depth >= 0; {
		switch t := p.next(); {
		case t.kind == eof || t.kind == stop:
			return false
		case t.kind != punct:
		case p.data[t.start] == ',' && depth == 0:
			return true
		case slices.Contains([]byte("([{"), p.data[t.start]):
			depth++
		case slices.Contains([]byte(")]}"), p.data[t.start]):
			depth--
		}
	}
	return false
}

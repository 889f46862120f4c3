// Package scan reads the use block of an Albatross source.
package scan

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/nyala/nyala/internal/diag"
)

// A Name is a module with its package. In a use block, the package is empty if it is the file's own.
type Name struct {
	Pkg, Module string
}

func (n Name) String() string {
	if n.Pkg == "" {
		return n.Module
	}
	return n.Pkg + "." + n.Module
}

// Within returns what the name means in a file of a package.
func (n Name) Within(pkg string) Name {
	if n.Pkg == "" {
		n.Pkg = pkg
	}
	return n
}

// A Use is one entry of a use block.
type Use struct {
	Name
	Pos diag.Pos
}

// A File is what a scan finds. After a fault, uses holds the entries before it.
type File struct {
	Uses     []Use
	Fault    *diag.Diagnostic
	Warnings []*diag.Diagnostic
}

type scanner struct {
	*lexer
	File
	locator *diag.Locator
	tok     token
}

// Source reads the use block of an implementation or an interface.
func Source(file string, data []byte) File {
	s := &scanner{lexer: newLexer(data), locator: diag.NewLocator(file, data)}
	s.advance()
	switch {
	case s.tok.is("use"):
		if fault := diag.Bound(s.useBlock); fault != nil {
			return File{Fault: fault}
		}
	case len(s.tok.text) > 0 && !s.startsDeclaration():
		s.unexpected("a use block or a declaration")
	}
	if s.openComment >= 0 {
		s.Fault = s.errorAt(s.openComment, "this comment is not closed").Hintf("end it with :} and mind that comments nest")
	}
	s.warnOfEncoding()
	return s.File
}

func (s *scanner) advance() { s.tok = s.next() }

func (s *scanner) errorAt(offset int, format string, args ...any) *diag.Diagnostic {
	return diag.Errorf(s.locator.Pos(offset), format, args...)
}

func (s *scanner) startsDeclaration() bool {
	return isWordByte(s.tok.text[0]) || s.tok.is("(") || s.tok.is("[")
}

func (s *scanner) useBlock() {
	start := s.tok.offset
	for s.advance(); s.entry(); {
		switch {
		case s.tok.is("end"):
			s.afterBlock()
			return
		case s.tok.is(";"):
			s.advance()
		case len(s.tok.text) == 0:
			s.Fault = s.errorAt(start, "this use block is not closed").Hintf("add \"end\" after the last module")
			return
		case !s.tok.afterNewline:
			s.unexpected(`a new line, ";" or "end"`)
			return
		}
	}
}

// entry reads one dotted name, and stops at the token after it.
func (s *scanner) entry() bool {
	start := s.tok.offset
	var words []string
	for size := 0; ; size++ {
		size += len(s.tok.text)
		s.locator.Fits(start, size)
		word := string(s.tok.text)
		if !isIdentifier(word) {
			s.unexpected("the name of a module")
			return false
		}
		words = append(words, word)
		if s.advance(); !s.tok.is(".") {
			last := len(words) - 1
			s.Uses = append(s.Uses, Use{Name{strings.Join(words[:last], "."), words[last]}, s.locator.Keep(start, size)})
			return true
		}
		s.advance()
	}
}

func (s *scanner) afterBlock() {
	s.advance()
	separated := s.tok.afterNewline
	if s.tok.is(";") {
		separated = true
		s.advance()
	}
	switch {
	case len(s.tok.text) == 0:
	case s.tok.is("use"):
		s.Fault = s.errorAt(s.tok.offset, "a second use block").Hintf("move its modules into the first")
	case !separated:
		s.unexpected(`a new line or ";" after the use block`)
	case !s.startsDeclaration():
		s.unexpected("a declaration")
	}
}

func (s *scanner) unexpected(wanted string) {
	text := s.tok.short()
	if text != "" && text[0] >= utf8.RuneSelf {
		_, size := utf8.DecodeRune(s.data[s.tok.offset:])
		text = string(s.data[s.tok.offset:][:size])
	}
	found, hint := fmt.Sprintf("%q", text), "a use block reads: use one; my.pkg.two end"
	switch {
	case text == "":
		found = "the end of the file"
	case strings.HasPrefix(text, "--") || strings.HasPrefix(text, "//") || strings.HasPrefix(text, "/*") || text[0] == '#':
		hint = "a comment starts with two dashes and a space, or stands between {: and :}"
	case text[0] >= utf8.RuneSelf || text[0] < ' ':
		hint = "outside comments, alba takes only printable ASCII, tabs and line feeds"
	case text == "end":
		hint = "a use block names at least one module, and has no \";\" or \".\" before its end"
	case isKeyword(text):
		found, hint = "the keyword "+found, "no module or package can have a keyword as its name; if the block ends here, add \"end\""
	case isWordByte(text[0]) && !isIdentifier(text):
		hint = "a name starts with a lower-case letter, and holds only those, digits and _"
	}
	s.Fault = s.errorAt(s.tok.offset, "expected %s, found %s", wanted, found).Hintf("%s", hint)
}

// warnOfEncoding names what we read as it was meant but alba refuses as an "illegal token".
func (s *scanner) warnOfEncoding() {
	warn := func(offset int, what, remedy string) {
		d := s.errorAt(offset, "alba will refuse this file: it has %s", what).Hintf("%s", remedy)
		d.Warning = true
		s.Warnings = append(s.Warnings, d)
	}
	if bytes.HasPrefix(s.data, []byte(diag.BOM)) {
		warn(0, "a byte order mark", "save it as UTF-8 without the mark")
	}
	if bytes.IndexByte(s.data, '\r') < 0 {
		return
	}
	for s.firstCR < 0 && len(s.tok.text) > 0 {
		s.advance()
	}
	if s.firstCR >= 0 {
		warn(s.firstCR, "a carriage return outside comments", "save it with LF line ends")
	}
}

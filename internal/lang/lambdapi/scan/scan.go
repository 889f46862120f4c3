// Package scan finds what a Lambdapi or Dedukti source requires.
package scan

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/nyala/nyala/internal/diag"
)

// A Require is one module that a source asks for.
type Require struct {
	Path    Path
	Written string // with its escapes, without comments
	Pos     diag.Pos
}

// A File is what a source says of itself.
type File struct {
	Requires []Require
	Why3     bool // it may call the why3 tactic
	Opaque   bool // it has the command opaque
	Sets     bool // it changes a setting for the rest of a run
	Faults   []*diag.Diagnostic
}

type scanner struct {
	lexer
	File
	locator *diag.Locator
	effects *Effects        // nil if they are not wanted
	late    bool            // something has been declared or checked
	own     map[string]bool // names that surely mean the file's own symbols
}

// Source reads a .lp or .dk file, whichever its name says.
func Source(file string, data []byte) File { return WithEffects(file, data, nil) }

// WithEffects is Source, and also fills in effects.
func WithEffects(file string, data []byte, effects *Effects) File {
	s := &scanner{lexer: lexer{data: data}, locator: diag.NewLocator(file, data), effects: effects}
	if fault := diag.Bound(func() { s.read(file) }); fault != nil {
		return File{Faults: []*diag.Diagnostic{fault}}
	}
	return s.File
}

func (s *scanner) read(file string) {
	if s.sees(diag.BOM) {
		s.report(0, "the file starts with a byte order mark, which Lambdapi refuses", "save it as UTF-8 without one").Warning = true
		s.at = len(diag.BOM)
	}
	if strings.HasSuffix(file, ".dk") {
		s.dedukti()
	} else {
		s.lambdapi()
		s.checkEncoding()
	}
	if f := s.fault; f != nil {
		s.report(f.offset, f.message, f.hint)
	}
}

func (s *scanner) report(offset int, message, hint string) *diag.Diagnostic {
	d := &diag.Diagnostic{Pos: s.locator.Keep(offset, min(len(message), diag.MaxName)), Message: message, Hint: hint}
	s.Faults = append(s.Faults, d)
	return d
}

func (s *scanner) checkEncoding() {
	if utf8.Valid(s.data) {
		return
	}
	for at := 0; ; {
		r, size := utf8.DecodeRune(s.data[at:])
		if r == utf8.RuneError && size == 1 {
			s.report(at, "this byte is not UTF-8, which Lambdapi refuses even in a comment", "save the file as UTF-8").Warning = true
			return
		}
		at += size
	}
}

func (s *scanner) lambdapi() {
	for !s.done() {
		switch c := s.data[s.at]; {
		case !endsWord[c]:
			if c == 'r' && s.sees("require\u00a0") {
				s.report(s.at, "this is no require: Lambdapi takes the no-break space after it for a letter", "use a plain space").Warning = true
			}
			if word := s.word(); !s.sees(".") {
				s.command(word)
			}
		case c == '"':
			if s.skipQuoted("string", `"`, `"`); s.effects != nil {
				s.effects.Literals = true
			}
		case c == '/' && s.skipComment():
		case c == '{' && s.sees("{|"):
			s.word()
		case c == '.' && s.dot():
			s.word() // a keyword is a plain name after a dot
		case c == '@' || c == '$':
			s.at++
			s.word()
		default:
			s.at++
		}
	}
}

func (s *scanner) literal(text string) bool {
	s.skipBlanks()
	found := s.sees(text)
	if found {
		s.at += len(text)
	}
	return found
}

const requireForms = `write "require A.b A.c;", "require open A.b;", "require private open A.b;" or "require A.b as b;"`

func (s *scanner) requireCommand() {
	private := s.keyword("private")
	opens := s.keyword("open")
	if private && !opens {
		s.expected(s.at, `"open"`)
		return
	}
	for count := 0; !s.literal(";"); count++ {
		if count == 1 && !opens && s.keyword("as") {
			s.skipBlanks()
			if start := s.at; len(s.word()) == 0 || !s.literal(";") {
				s.expected(start, `one name and ";"`)
			}
			return
		}
		start := s.at
		parts, size := s.path()
		switch s.locator.Fits(start, size); {
		case len(parts) > 1:
			s.add(start, parts)
		case len(parts) == 1 && !isKeyword(parts[0]):
			s.report(start, parts[0]+" is not a module path, which has two or more parts",
				"start it with the package's root_path; with no package file, move the module into a directory")
			return
		default:
			s.expected(start, `a module path or ";"`)
			if s.fault == nil {
				s.at = start // it may be the next require
			}
			return
		}
	}
}

func (s *scanner) expected(offset int, what string) {
	if s.fault == nil {
		s.report(offset, "expected "+what+" in this require", requireForms)
	}
}

func (s *scanner) add(offset int, parts []string) {
	written := strings.Join(parts, ".")
	path, err := pathOf(parts)
	if err != nil {
		s.report(offset, "in "+written+", "+err.Error(), "name the module by its root path and one part for each directory")
		return
	}
	s.Requires = append(s.Requires, Require{path, written, s.locator.Keep(offset, len(written))})
}

func (s *scanner) dedukti() {
	for !s.done() {
		switch c := s.data[s.at]; {
		case c == '(' && s.sees("(;"):
			s.skipNested("(;", ";)")
		case c == '"':
			s.skipEscaped("string", `"`, `"`)
		case c == '{' && s.sees("{|"):
			s.skipEscaped("escaped identifier", "{|", "|}")
		case c == '#' && s.sees("#REQUIRE"):
			s.deduktiRequire()
		case c == '-' && s.effects != nil && s.sees("-->"):
			s.effects.Extends = true
			s.at++
		default:
			s.late = s.late || c > ' ' && c != '.'
			s.at++
		}
	}
}

// skipEscaped is skipQuoted for Dedukti, where a backslash protects the next byte.
func (s *scanner) skipEscaped(what, opener, closer string) {
	start := s.at
	for s.at += len(opener); !s.done(); s.at++ {
		if s.data[s.at] == '\\' {
			s.at++
		} else if s.sees(closer) {
			s.at += len(closer)
			return
		}
	}
	s.unclosed(start, what, closer)
}

// deduktiLetters are those of a module's name in a .dk file.
const deduktiLetters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

func (s *scanner) deduktiRequire() {
	keyword := s.at
	s.at += len("#REQUIRE")
	start := len(s.data) - len(bytes.TrimLeft(s.data[s.at:], " \t\r"))
	end := len(s.data) - len(bytes.TrimLeft(s.data[start:], deduktiLetters))
	if start == s.at || start == end {
		s.report(keyword, "expected a module name after #REQUIRE", `write "#REQUIRE name." on one line; the name has only ASCII letters, digits and _`)
		return
	}
	s.locator.Fits(start, end-start)
	s.add(start, []string{string(s.data[start:end])})
	s.note(Event{Requires: s.Requires[len(s.Requires)-1:]})
	s.at = end
}

// Package scan finds what a Rocq source asks the compiler to load.
package scan

import (
	"bytes"
	"path"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
)

type Kind uint8

const (
	Require Kind = iota
	Load
	Extra
	Plugin
	Path // a directory that the source adds to those that are searched
)

// A Request is one thing that a source asks the compiler to find.
type Request struct {
	Kind Kind
	// Optional marks one that need not exist: it follows Fail, or may not start a sentence at all.
	Optional bool
	// Core marks a Require whose names all lie in the part of Coq that became Corelib.
	Core       bool
	From, Name string
	Pos        diag.Pos
}

// Written is the name that directives and messages know the request by.
func (r *Request) Written() string {
	if r.Kind == Require {
		return qualid.Join(r.From, r.Name)
	}
	return r.Name
}

// A File is what a source says about its place in a build.
type File struct {
	Requests    []Request
	ReadsProofs bool     // it has a command that can look into an opaque proof, or print a source position
	Emits       bool     // it writes files: extraction or Redirect
	OutputDirs  []string // directories that must exist for that, relative to the working directory
	Faults      []*diag.Diagnostic
}

type scanner struct {
	lexer
	File
	optional bool
	cwd      string
	// extractTo is the output directory that the source has set.
	extractTo string
}

// Source finds the requests of a source. It looks only at the first words of each sentence.
func Source(file string, data []byte) *File {
	s := scanner{lexer: lexer{data: data, unclosed: -1, locator: diag.NewLocator(file, data)}}
	if bytes.HasPrefix(data, []byte(diag.BOM)) {
		s.at = len(diag.BOM)
	}
	if fault := diag.Bound(s.sentences); fault != nil {
		return &File{Faults: []*diag.Diagnostic{fault}}
	}
	if s.unclosed >= 0 {
		what, hint := "comment", "end it with *); comments nest"
		if data[s.unclosed] == '"' {
			what, hint = "string", "add the missing quote; quotes must pair up inside comments too"
		}
		s.Faults = append(s.Faults, diag.Errorf(s.locator.Pos(s.unclosed), "this %s is never closed", what).Hintf("%s", hint))
	}
	result := s.File
	return &result
}

func (s *scanner) sentences() {
	for certain := true; !s.done(); certain = s.finish() {
		s.optional = !certain
		s.sentence()
	}
}

// sentence reads past bullets, attributes and control prefixes to the command.
func (s *scanner) sentence() {
	// Most sentences are tactics, and no command starts with a small letter.
	for s.prefix() && s.peek(0) < 'a' {
		start := s.at
		switch word := s.word(); string(word) {
		case "Time", "Succeed", "Instructions", "Comments", "Local", "Global", "Program", "Polymorphic", "Monomorphic":
		case "Fail":
			s.optional = true
		case "Timeout":
			s.number()
		case "AllocLimit":
			s.number()
			s.word()
		case "Redirect", "Profile":
			s.output()
		default:
			s.command(word, start)
			return
		}
	}
}

// prefix skips punctuation that may stand before a command, and reports whether anything follows.
func (s *scanner) prefix() bool {
	for s.space(); !s.done(); s.space() {
		switch c := s.peek(0); {
		case c|0x20 >= 'a' && c|0x20 <= 'z':
			return true
		case c == '-' || c == '+' || c == '*' || c == '{' || c == '}':
			s.at++
		case c == '#' && s.peek(1) == '[':
			s.at++
			s.group('[', ']')
		case isDigit(c) || c == '[' || c == '!':
			if !s.selector() {
				return false
			}
		case c == '\f' || c == '\v':
			s.warn(s.at, "the compiler refuses the control character %q", c).Hintf("delete it")
			s.at++
		default:
			return true
		}
	}
	return false
}

// selector reads a goal selector, and reports whether it opens a brace, after which a sentence starts.
func (s *scanner) selector() bool {
	for s.space(); isDigit(s.peek(0)) || strings.IndexByte("[]!,-", s.peek(0)) >= 0; s.space() {
		if s.at++; s.data[s.at-1] == '[' {
			s.qualified()
		}
	}
	return s.take(':') && s.take('{')
}

func (s *scanner) number() {
	for s.space(); isDigit(s.peek(0)); {
		s.at++
	}
}

func (s *scanner) command(word []byte, start int) {
	switch string(word) {
	case "Require":
		s.require("", start)
	case "From":
		from, _ := s.qualified()
		if from != "" && s.keyword("Require") {
			s.require(from, start)
		} else if from != "" && s.keyword("Extra") && s.keyword("Dependency") {
			s.file(Extra, from)
		}
	case "Load":
		s.load()
	case "Declare":
		if s.keyword("ML") && s.keyword("Module") {
			for s.file(Plugin, "") {
			}
		}
	case "Add":
		if s.keyword("Rec"); s.keyword("LoadPath") {
			s.warn(start, "Add LoadPath is not followed").Hintf("bind the directory with -Q or -R in the project file")
			s.file(Path, "")
		} else if s.keyword("ML") && s.keyword("Path") {
			s.file(Path, "")
		}
	case "Cd":
		if dir, ok := s.text(); ok {
			s.cwd = path.Join(s.cwd, dir)
			s.writesIn(s.cwd)
		}
	case "Set":
		if s.keyword("Extraction") && s.keyword("Output") && s.keyword("Directory") {
			s.extractTo, _ = s.text()
			s.writesIn(path.Join(s.cwd, s.extractTo))
		}
	case "Print":
		s.ReadsProofs = true
		if s.keyword("Sorted"); s.keyword("Universes") {
			s.output()
		}
	case "About", "Inspect", "Function", "Functional", "Generate":
		s.ReadsProofs = true
	case "Show":
		s.ReadsProofs = s.ReadsProofs || s.keyword("Extraction")
	case "Extraction", "Recursive", "Separate":
		s.keyword("Extraction")
		s.ReadsProofs = true
		s.Emits = s.Emits || string(word) == "Separate" || s.keyword("Library")
		s.output()
	}
}

// output reads the name of a file to write, if one is next.
func (s *scanner) output() {
	if name, ok := s.text(); ok {
		s.Emits = true
		if s.writesIn(path.Dir(path.Join(s.cwd, name))); s.extractTo != "" {
			s.writesIn(path.Dir(path.Join(s.cwd, s.extractTo, name)))
		}
	}
}

func (s *scanner) writesIn(dir string) {
	s.locator.Keep(s.at, len(dir))
	s.OutputDirs = append(s.OutputDirs, dir)
}

func (s *scanner) require(from string, start int) {
	if s.keyword("Import") || s.keyword("Export") {
		s.take('-')
		s.group('(', ')')
	}
	first, core := len(s.Requests), true
	for {
		s.oddSpace()
		name, at := s.qualified()
		if name == "" {
			break
		}
		s.add(Require, from, name, at)
		core = core && InCorelib(from, name)
		s.group('(', ')')
	}
	if !s.atEnd() || len(s.Requests) == first {
		if s.optional {
			s.Requests = s.Requests[:first]
			return
		}
		s.warn(start, "the compiler will refuse this Require").Hintf("give it module names, then a full stop and a blank")
	}
	for i := first; i < len(s.Requests); i++ {
		s.Requests[i].Core = core
	}
}

// oddSpace skips the blanks that a word processor leaves, which the compiler does not take for blanks.
func (s *scanner) oddSpace() {
	const noBreakSpace = "\u00a0"
	for s.space(); bytes.HasPrefix(s.data[s.at:], []byte(noBreakSpace)); s.space() {
		s.warn(s.at, "the compiler refuses a no-break space here").Hintf("type an ordinary space")
		s.at += len(noBreakSpace)
	}
}

func (s *scanner) load() {
	s.keyword("Verbose")
	count := len(s.Requests)
	if !s.file(Load, "") {
		s.space()
		at := s.at
		if name := s.word(); len(name) > 0 {
			s.locator.Fits(at, len(name))
			s.add(Load, "", string(name), at)
		}
	}
	if !s.atEnd() {
		s.Requests = s.Requests[:count]
	}
}

// file adds a request for the string that is next, if there is one.
func (s *scanner) file(kind Kind, from string) bool {
	s.space()
	at := s.at
	name, ok := s.text()
	if ok {
		s.add(kind, from, name, at)
	}
	return ok
}

func (s *scanner) add(kind Kind, from, name string, at int) {
	if s.Requests == nil {
		s.Requests = make([]Request, 0, 16)
	}
	s.Requests = append(s.Requests, Request{Kind: kind, Optional: s.optional, From: from, Name: name, Pos: s.locator.Keep(at, len(from)+len(name))})
}

func (s *scanner) warn(at int, format string, args ...any) *diag.Diagnostic {
	d := diag.Errorf(s.locator.Keep(at, 0), format, args...)
	d.Warning = true
	s.Faults = append(s.Faults, d)
	return d
}

// InCorelib reports whether Rocq 9 takes a name under Coq to be of Corelib rather than of Stdlib.
func InCorelib(from, name string) bool {
	if qualid.First(from) != "Coq" && qualid.First(name) != "Coq" {
		return false
	}
	full := qualid.Join(from, name)
	return qualid.HasPrefix(full, "Coq.Init") || qualid.HasPrefix(full, "Coq.Setoids") || qualid.HasPrefix(full, "Coq.Ltac")
}

// openers are the words that Rocq's sources start with. Verilog's and V's, which are .v files too, are in small letters.
var openers = strings.Fields(`About Add Arguments Axiom Axioms Canonical Check Class CoFixpoint CoInductive Coercion Compute Context
	Corollary Create Declare Definition Delimit Eval Example Export Extraction Fact Fail Fixpoint From Generalizable Global Goal Hint
	Hypothesis Implicit Import Inductive Infix Instance Lemma Load Local Ltac Module Notation Open Parameter Parameters Polymorphic Print
	Program Proposition Record Remark Require Reserved Section Set Structure Tactic Theorem Unset Variable Variables Variant`)

// PlainlyRocq judges a .v file by its start.
func PlainlyRocq(start []byte) bool {
	l := lexer{data: bytes.TrimPrefix(start, []byte(diag.BOM)), unclosed: -1}
	word := string(l.word())
	return slices.Contains(openers, word) || l.unclosed >= 0 || word == "" && l.peek(0) == '#' && l.peek(1) == '['
}

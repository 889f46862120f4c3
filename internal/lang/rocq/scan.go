package rocq

import (
	"bytes"
	"encoding/binary"
	"path"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

type requestKind uint8

const (
	requireLibrary requestKind = iota
	loadFile
	extraFile
	loadPlugin
)

// A request is one thing that a source asks the compiler to find.
type request struct {
	kind requestKind
	// optional marks one that need not exist: it follows Fail, or may not start a sentence at all.
	optional bool
	// core marks a Require whose names all lie in the part of Coq that became Corelib.
	core       bool
	from, name string
	pos        diag.Pos
}

// written is the name that directives and messages know the request by.
func (r *request) written() string {
	if r.kind == requireLibrary {
		return qualify(r.from, r.name)
	}
	return r.name
}

// A scan is what a source says about its place in a build.
type scan struct {
	requests    []request
	readsProofs bool     // it has a command that can look into an opaque proof
	emits       bool     // it writes files: extraction or Redirect
	outputDirs  []string // directories that must exist for that, relative to the working directory
	faults      []*diag.Diagnostic
}

// outline holds all of a scan that bears on a plan. Places serve only messages, and outputDirs only the step.
// A scan with a fault has none, so that the fault is reported after each edit.
func (s *scan) outline() []byte {
	if len(s.faults) > 0 {
		return nil
	}
	b := strconv.AppendBool(strconv.AppendBool(make([]byte, 0, 16+48*len(s.requests)), s.readsProofs), s.emits)
	for _, r := range s.requests {
		b = strconv.AppendBool(strconv.AppendBool(append(b, byte(r.kind)), r.optional), r.core)
		for _, text := range [...]string{r.from, r.name} {
			b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
		}
	}
	return b
}

type scanner struct {
	lexer
	scan
	locator  *diag.Locator
	optional bool
	cwd      string
}

// scanSource finds the requests of a source. It looks only at the first words of each sentence.
func scanSource(file string, data []byte) *scan {
	s := scanner{lexer: lexer{data: data, unclosed: -1}, locator: diag.NewLocator(file, data)}
	if bytes.HasPrefix(data, []byte(diag.BOM)) {
		s.at = len(diag.BOM)
	}
	for certain := true; !s.done(); certain = s.finish() {
		s.optional = !certain
		s.sentence()
	}
	if s.unclosed >= 0 {
		what, hint := "comment", "end it with *); comments nest"
		if data[s.unclosed] == '"' {
			what, hint = "string", "add the missing quote; quotes must pair up inside comments too"
		}
		s.faults = append(s.faults, diag.Errorf(s.locator.Pos(s.unclosed), "this %s is never closed", what).Hintf("%s", hint))
	}
	result := s.scan
	return &result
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
			s.file(extraFile, from)
		}
	case "Load":
		s.load()
	case "Declare":
		if s.keyword("ML") && s.keyword("Module") {
			for s.file(loadPlugin, "") {
			}
		}
	case "Add":
		if s.keyword("Rec"); s.keyword("LoadPath") {
			s.warn(start, "Add LoadPath is not followed").Hintf("bind the directory with -Q or -R in the project file")
		}
	case "Cd":
		if dir, ok := s.text(); ok {
			s.cwd = path.Join(s.cwd, dir)
			s.outputDirs = append(s.outputDirs, s.cwd)
		}
	case "Print":
		s.readsProofs = true
		if s.keyword("Sorted"); s.keyword("Universes") {
			s.output()
		}
	case "Inspect", "Function", "Functional", "Generate":
		s.readsProofs = true
	case "Show":
		s.readsProofs = s.readsProofs || s.keyword("Extraction")
	case "Extraction", "Recursive", "Separate":
		s.keyword("Extraction")
		s.readsProofs = true
		s.emits = s.emits || string(word) == "Separate" || s.keyword("Library")
		s.output()
	}
}

// output reads the name of a file to write, if one is next.
func (s *scanner) output() {
	if name, ok := s.text(); ok {
		s.emits = true
		s.outputDirs = append(s.outputDirs, path.Dir(path.Join(s.cwd, name)))
	}
}

func (s *scanner) require(from string, start int) {
	if s.keyword("Import") || s.keyword("Export") {
		s.take('-')
		s.group('(', ')')
	}
	first, core := len(s.requests), true
	for {
		s.oddSpace()
		name, at := s.qualified()
		if name == "" {
			break
		}
		s.add(requireLibrary, from, name, at)
		core = core && inCorelib(from, name)
		s.group('(', ')')
	}
	if !s.atEnd() || len(s.requests) == first {
		if s.optional {
			s.requests = s.requests[:first]
			return
		}
		s.warn(start, "the compiler will refuse this Require").Hintf("give it module names, then a full stop and a blank")
	}
	for i := first; i < len(s.requests); i++ {
		s.requests[i].core = core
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
	count := len(s.requests)
	if !s.file(loadFile, "") {
		s.space()
		at := s.at
		if name := s.word(); len(name) > 0 {
			s.add(loadFile, "", string(name), at)
		}
	}
	if !s.atEnd() {
		s.requests = s.requests[:count]
	}
}

// file adds a request for the string that is next, if there is one.
func (s *scanner) file(kind requestKind, from string) bool {
	s.space()
	at := s.at
	name, ok := s.text()
	if ok {
		s.add(kind, from, name, at)
	}
	return ok
}

func (s *scanner) add(kind requestKind, from, name string, at int) {
	if s.requests == nil {
		s.requests = make([]request, 0, 16)
	}
	s.requests = append(s.requests, request{kind: kind, optional: s.optional, from: from, name: name, pos: s.locator.Pos(at)})
}

func (s *scanner) warn(at int, format string, args ...any) *diag.Diagnostic {
	d := diag.Errorf(s.locator.Pos(at), format, args...)
	d.Warning = true
	s.faults = append(s.faults, d)
	return d
}

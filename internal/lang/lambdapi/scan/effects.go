package scan

import (
	"bytes"
	"strings"
)

// Effects are what a source does to a run of the checker, and its object does not.
type Effects struct {
	Events []Event
	// Seals says that it may make another module's symbol opaque.
	Seals    bool
	Extends  bool // it has rules or notations, which may be for another module's symbols
	Literals bool // a term in it is a string
	String   bool // it declares the builtin String
}

// An Event is a require command, or a command that changes a setting for the rest of the run.
type Event struct {
	Requires   []Require
	Start, End int  // the offsets of a require command of a .lp file
	Late       bool // something is declared or checked before it

	Setting, Value string // as they are written, such as `flag "eta_equality"` and `on`
}

// EtaEquality is the one flag that bears on a verdict.
const EtaEquality = `flag "eta_equality"`

// command looks at what follows a word, if the word is one of the few keywords that matter.
func (s *scanner) command(word []byte) {
	switch string(word) {
	case "rule", "unif_rule", "coerce_rule", "notation":
		if s.late = true; s.effects != nil {
			s.effects.Extends = true
		}
	case "inductive", "assert", "assertnot", "compute", "type":
		s.late = true
	case "require":
		start, before := s.at-len(word), len(s.Requires)
		s.requireCommand()
		s.note(Event{Requires: s.Requires[before:], Start: start, End: s.at})
		s.own = nil
	case "open":
		s.own = nil // what it opens hides them
	case "symbol":
		if s.late = true; s.effects != nil {
			s.declare()
		}
	case "opaque":
		s.late = true
		s.opaque()
	case "why3":
		s.Why3 = true
		s.quoted()
	case "eval": // it runs a term as a tactic, which may be that one
		s.Why3 = true
	case "flag":
		if s.quoted() == `"eta_equality"` {
			s.set(EtaEquality, s.switchOrNumber())
		}
	case "prover":
		s.set("prover", s.quoted())
	case "prover_timeout":
		s.set("prover_timeout", s.switchOrNumber())
	case "builtin":
		if s.late = true; s.quoted() == `"String"` && s.effects != nil {
			s.effects.String = true
		}
	case "search":
		s.quoted()
	}
}

func (s *scanner) note(e Event) {
	if e.Late = s.late; s.effects != nil {
		s.effects.Events = append(s.effects.Events, e)
	}
}

func (s *scanner) set(setting, value string) {
	if value != "" && !strings.ContainsAny(value, "\r\n") {
		s.Sets = true
		s.note(Event{Setting: setting, Value: value})
	}
}

// quoted passes a string, and returns it with its quotes. It is empty if there is none.
func (s *scanner) quoted() string {
	s.skipBlanks()
	start := s.at
	if s.sees(`"`) {
		s.skipQuoted("string", `"`, `"`)
	}
	return string(s.data[start:s.at])
}

func (s *scanner) switchOrNumber() string {
	word := string(s.peekWord())
	if word == "on" || word == "off" || isNumber(word) {
		return word
	}
	return ""
}

func (s *scanner) peekWord() []byte {
	s.skipBlanks()
	end := s.at
	for end < len(s.data) && !endsWord[s.data[end]] {
		end++
	}
	return s.data[s.at:end]
}

func (s *scanner) declare() {
	if s.own == nil {
		s.own = map[string]bool{}
	}
	s.own[string(s.peekWord())] = true
}

// opaque tells the command "opaque NAME;" from the modifier of a declaration.
func (s *scanner) opaque() {
	name := s.peekWord()
	qualified := bytes.HasPrefix(s.data[s.at+len(name):], []byte("."))
	if !qualified && isKeyword(string(name)) {
		return
	}
	if s.Opaque = true; s.effects != nil && (qualified || len(name) == 0 || !s.own[string(name)]) {
		s.effects.Seals = true
	}
}

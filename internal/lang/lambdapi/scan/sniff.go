package scan

import (
	"bytes"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// A Likeness says whose file a .lp is. Answer set programs and linear programs have that suffix too.
type Likeness int

// The likenesses.
const (
	Ours Likeness = iota // also what is not looked at: a .dk file, or a generated one
	Unclear
	Foreign
)

var (
	// declarations start lines in every Lambdapi file that has content, and none in the others.
	declarations = strings.Fields(`assert builtin constant flag inductive injective notation opaque open private protected require rule symbol`)
	objectives   = strings.Fields(`max maximise maximize maximum min minimise minimize minimum`)
)

// Sniff judges a .lp file. One that it cannot tell is Unclear, and so is a Lambdapi file with a slip in its first word.
func Sniff(data []byte) Likeness {
	if bytes.IndexByte(data[:min(len(data), 4)], 0) >= 0 { // UTF-16 or UTF-32, whose ASCII is enough here
		data = bytes.TrimLeft(bytes.ReplaceAll(data[:min(len(data), 1<<16)], []byte{0}, nil), "\xfe\xff")
	}
	l := lexer{data: bytes.TrimPrefix(data, []byte(diag.BOM))}
	if l.skipBlanks(); l.done() {
		return Ours
	}
	rest := l.data[l.at:]
	first := l.shortWord()
	if isKeyword(first) && l.followsKeyword() {
		return Ours
	}
	for line := range bytes.Lines(rest) {
		if next := (lexer{data: line}); slices.Contains(declarations, next.shortWord()) && next.followsKeyword() {
			return Ours
		}
	}
	if strings.IndexByte(`%\#:{`, rest[0]) >= 0 || slices.Contains(objectives, strings.ToLower(first)) ||
		bytes.Contains(rest, []byte(":-")) || bytes.Contains(rest, []byte(").")) || bytes.HasSuffix(bytes.TrimSpace(rest), []byte(".")) {
		return Foreign
	}
	return Unclear
}

// shortWord reads a word, and returns enough of it to tell a keyword.
func (l *lexer) shortWord() string {
	word := l.word()
	return string(word[:min(len(word), 32)])
}

// followsKeyword tells a command from a predicate of that name, as in "rule(1)." or "open :- door."
func (l *lexer) followsKeyword() bool {
	start := l.at
	l.skipBlanks()
	return l.at > start && !l.sees(":-")
}

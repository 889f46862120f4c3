package scan

import (
	"bytes"

	"github.com/nyala/nyala/internal/diag"
)

// A lexer walks the text of a .lp file. After a fault it stands at the end.
type lexer struct {
	data  []byte
	at    int
	fault *fault
}

// A fault is a syntax error that hides what a file requires.
type fault struct {
	offset        int
	message, hint string
}

// endsWord holds the bytes that no plain identifier has. All others are letters, a form feed too.
var endsWord = func() (set [256]bool) {
	for _, c := range []byte(" \t\r\n,;(){}[]:.`\"@$|/") {
		set[c] = true
	}
	return set
}()

func (l *lexer) done() bool { return l.at >= len(l.data) }

func (l *lexer) sees(text string) bool {
	return len(l.data)-l.at >= len(text) && string(l.data[l.at:l.at+len(text)]) == text
}

func (l *lexer) unclosed(start int, what, closer string) {
	l.fault = &fault{start, "this " + what + " is not closed", "end it with " + closer}
	l.at = len(l.data)
}

// skipQuoted passes a string or an escaped identifier. Neither has backslash escapes.
func (l *lexer) skipQuoted(what, opener, closer string) {
	n := bytes.Index(l.data[l.at+len(opener):], []byte(closer))
	if n < 0 {
		l.unclosed(l.at, what, closer)
		return
	}
	l.at += len(opener) + n + len(closer)
}

// skipNested passes a comment whose two-byte brackets nest.
func (l *lexer) skipNested(opener, closer string) {
	start := l.at
	for depth := 0; !l.done(); {
		switch c := l.data[l.at]; {
		case c == opener[0] && l.sees(opener):
			depth++
			l.at += 2
		case c == closer[0] && l.sees(closer):
			l.at += 2
			if depth--; depth == 0 {
				return
			}
		default:
			l.at++
		}
	}
	l.unclosed(start, "comment", closer)
}

// skipComment passes one comment, and reports whether there was one.
func (l *lexer) skipComment() bool {
	switch {
	case l.sees("//"):
		for !l.done() && l.data[l.at] != '\n' && l.data[l.at] != '\r' {
			l.at++
		}
	case l.sees("/*"):
		l.skipNested("/*", "*/")
	default:
		return false
	}
	return true
}

func (l *lexer) skipBlanks() {
	for !l.done() {
		if c := l.data[l.at]; c == ' ' || c == '\t' || c == '\r' || c == '\n' {
			l.at++
		} else if !l.skipComment() {
			return
		}
	}
}

// word reads a plain or escaped identifier. It is empty if there is none.
func (l *lexer) word() []byte {
	start := l.at
	for l.at < len(l.data) && !endsWord[l.data[l.at]] {
		l.at++
	}
	if l.at == start && l.sees("{|") {
		l.skipQuoted("escaped identifier", "{|", "|}")
	}
	return l.data[start:l.at]
}

// dot passes the dot between two parts of a path. Comments may follow it, but no blank.
func (l *lexer) dot() bool {
	if !l.sees(".") {
		return false
	}
	for l.at++; l.skipComment(); {
		continue
	}
	return true
}

// path reads the parts of a dotted name as they are written. It is nil if a part is missing.
// It also returns the name's length, and gives up once that is past the limit.
func (l *lexer) path() (parts []string, size int) {
	for more := true; more; more = l.dot() {
		part := l.word()
		if size += len(part) + min(len(parts), 1); len(part) == 0 || l.fault != nil || size > diag.MaxName {
			return nil, size
		}
		parts = append(parts, string(part))
	}
	return parts, size
}

// keyword passes the next token if it is the given word, and not the start of a path.
func (l *lexer) keyword(word string) bool {
	l.skipBlanks()
	start := l.at
	if string(l.word()) == word && !l.sees(".") {
		return true
	}
	if l.fault == nil {
		l.at = start
	}
	return false
}

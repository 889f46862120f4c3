package scan

import (
	"bytes"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
)

// keywords are sorted.
var keywords = strings.Fields(`agent all and as assert case check class create deferred do else elseif end ensure
	false feature from ghost if immutable import in inherit inspect invariant local mod mutable not note old or orif
	redefine rename require some then true undefine use variant via while`)

func isKeyword(word string) bool {
	_, found := slices.BinarySearch(keywords, word)
	return found
}

func isLower(c byte) bool { return 'a' <= c && c <= 'z' }
func isUpper(c byte) bool { return 'A' <= c && c <= 'Z' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWordByte(c byte) bool { return isLower(c) || isUpper(c) || isDigit(c) || c == '_' }

func isOperatorByte(c byte) bool { return strings.IndexByte("+-/*<>=~:#|^", c) >= 0 }

// IsModuleStem reports whether alba takes a file of this name, without its extension, for a module.
func IsModuleStem(stem string) bool {
	return stem != "" && strings.Trim(stem, "abcdefghijklmnopqrstuvwxyz0123456789_") == ""
}

// isIdentifier reports whether a word may stand in a use block.
func isIdentifier(word string) bool {
	return IsModuleStem(word) && isLower(word[0]) && !isKeyword(word)
}

func IsPackageName(name string) bool {
	return !slices.ContainsFunc(strings.Split(name, "."), func(word string) bool { return !isIdentifier(word) })
}

// A token is a word, a run of operator characters, or any other single byte. Its text is empty at the end.
type token struct {
	text         []byte
	offset       int
	afterNewline bool
}

func (t token) is(text string) bool { return string(t.text) == text }

// short returns enough of a token to tell a keyword, or to show in a message.
func (t token) short() string { return string(t.text[:min(len(t.text), 40)]) }

// A lexer passes over blanks and comments. It takes a byte order mark and every kind of line end as the
// user meant them, though alba does not.
type lexer struct {
	data []byte
	at   int
	// lineEnd ends a line comment. In a file that has line feeds, alba lets such a comment hold a CR.
	lineEnd byte
	// firstCR and openComment are offsets, or -1: of a CR outside comments, and of a comment with no end.
	firstCR, openComment int
}

func newLexer(data []byte) *lexer {
	l := &lexer{data: data, lineEnd: '\n', firstCR: -1, openComment: -1}
	if l.sees(diag.BOM) {
		l.at = len(diag.BOM)
	}
	if bytes.IndexByte(data, '\n') < 0 {
		l.lineEnd = '\r'
	}
	return l
}

func (l *lexer) sees(text string) bool {
	return len(l.data)-l.at >= len(text) && string(l.data[l.at:l.at+len(text)]) == text
}

func (l *lexer) next() token {
	t := token{afterNewline: l.skipSpace(), offset: l.at}
	if l.at < len(l.data) {
		switch c := l.data[l.at]; {
		case isWordByte(c):
			l.skipWhile(isWordByte)
		case isOperatorByte(c):
			l.skipWhile(isOperatorByte)
		default:
			l.at++
		}
	}
	t.text = l.data[t.offset:l.at]
	return t
}

func (l *lexer) skipWhile(belongs func(byte) bool) {
	for l.at < len(l.data) && belongs(l.data[l.at]) {
		l.at++
	}
}

func (l *lexer) skipLine() {
	l.skipWhile(func(c byte) bool { return c != l.lineEnd })
}

// skipSpace reports whether it passed a line end. One inside a block comment does not count.
func (l *lexer) skipSpace() (newline bool) {
	for l.at < len(l.data) {
		switch c := l.data[l.at]; {
		case c == ' ' || c == '\t':
			l.at++
		case c == '\n' || c == '\r':
			if c == '\r' && l.firstCR < 0 {
				l.firstCR = l.at
			}
			l.at++
			newline = true
		case l.sees("-- "):
			l.skipLine()
		case l.sees("{:"):
			l.skipBlockComment()
		default:
			return newline
		}
	}
	return newline
}

func (l *lexer) skipBlockComment() {
	start := l.at
	for depth := 0; l.at < len(l.data); {
		switch {
		case l.sees("{:"):
			l.at += 2
			depth++
		case l.sees(":}"):
			l.at += 2
			if depth--; depth == 0 {
				return
			}
		default:
			l.at++
		}
	}
	l.openComment = start
}

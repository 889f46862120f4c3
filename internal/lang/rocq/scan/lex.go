package scan

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/qualid"
)

// A lexer moves through a source. It makes no tokens: most of a file is only skipped.
type lexer struct {
	data []byte
	at   int
	// unclosed is the offset of a comment or string that runs to the end of the file, or -1.
	unclosed int
	// noQuotations is set by an lp:{{ with no end. With Elpi that is an error, so these are not Elpi's.
	noQuotations bool
	locator      *diag.Locator
}

func isBlank(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// Until returns the offset, from i on, of the first of the bytes in stop, or else the end of data.
func Until(data []byte, i int, stop string) int {
	if n := bytes.IndexAny(data[i:], stop); n >= 0 {
		return i + n
	}
	return len(data)
}

// peek returns the byte n ahead, or a blank past the end.
func (l *lexer) peek(n int) byte {
	if l.at+n < len(l.data) {
		return l.data[l.at+n]
	}
	return ' '
}

func (l *lexer) done() bool { return l.at >= len(l.data) }

// space skips blanks and comments.
func (l *lexer) space() {
	for data := l.data; ; l.comment() {
		i := l.at
		for i < len(data) && isBlank(data[i]) {
			i++
		}
		if l.at = i; i+1 >= len(data) || data[i] != '(' || data[i+1] != '*' {
			return
		}
	}
}

// take skips space, and then c if it is next.
func (l *lexer) take(c byte) bool {
	l.space()
	if l.peek(0) != c {
		return false
	}
	l.at++
	return true
}

// comment skips a comment. Comments nest, and a string inside one hides its end.
func (l *lexer) comment() {
	start, data := l.at, l.data
	i, depth := start+2, 1
	for ; i < len(data); i++ {
		switch c := data[i]; {
		case c > '*':
		case c == '"':
			n := bytes.IndexByte(data[i+1:], '"')
			if n < 0 {
				l.at, l.unclosed = len(data), i
				return
			}
			i += n + 1
		case c == '(' && i+1 < len(data) && data[i+1] == '*':
			depth++
			i++
		case c == '*' && i+1 < len(data) && data[i+1] == ')':
			i++
			if depth--; depth == 0 {
				l.at = i + 1
				return
			}
		}
	}
	l.at, l.unclosed = len(data), start
}

// quoted skips up to the next quote. A doubled quote needs no care: it reads as two strings.
func (l *lexer) quoted() {
	if n := bytes.IndexByte(l.data[l.at+1:], '"'); n >= 0 {
		l.at += n + 2
	} else {
		l.at, l.unclosed = len(l.data), l.at
	}
}

// text reads a string, if one is next.
func (l *lexer) text() (string, bool) {
	l.space()
	start := l.at
	for l.peek(0) == '"' {
		l.quoted()
	}
	if l.at == start || l.unclosed >= 0 {
		return "", false
	}
	l.locator.Fits(start, l.at-start-len(`""`))
	return strings.ReplaceAll(string(l.data[start+1:l.at-1]), `""`, `"`), true
}

// word skips space and reads an identifier. The result is empty if none is next.
func (l *lexer) word() []byte {
	l.space()
	start := l.at
	l.at += qualid.IdentLength(l.data[l.at:])
	return l.data[start:l.at]
}

// keyword reads the next word if it is w, and not the start of a qualified name.
func (l *lexer) keyword(w string) bool {
	l.space()
	start := l.at
	if string(l.word()) == w && !l.atField() {
		return true
	}
	l.at = start
	return false
}

func (l *lexer) atField() bool {
	return l.peek(0) == '.' && qualid.IdentLength(l.data[l.at+1:]) > 0
}

// qualified reads a dotted name, and returns it with its offset. Space may stand before a dot, not after.
func (l *lexer) qualified() (string, int) {
	l.space()
	start := l.at
	name := slices.Clip(l.word()) // so that appending copies it out of the source
	for len(name) > 0 {
		l.locator.Fits(start, len(name))
		if l.space(); !l.atField() {
			break
		}
		joined := l.at == start+len(name)
		l.at++
		if part := l.word(); joined {
			name = l.data[start:l.at:l.at]
		} else {
			l.locator.Fits(start, len(part))
			name = append(append(name, '.'), part...)
		}
	}
	return string(name), start
}

// group skips a bracketed group if one is next. It stops at the end of the sentence if the group is not closed.
func (l *lexer) group(opener, closer byte) {
	if !l.take(opener) {
		return
	}
	for depth := 1; depth > 0 && !l.atEnd() && !l.done(); {
		switch l.peek(0) {
		case '"':
			l.quoted()
			continue
		case opener:
			depth++
		case closer:
			depth--
		case '.':
			if l.peek(1) == '.' {
				l.at++
			}
		}
		l.at++
	}
}

// atEnd skips space, and reports whether the full stop of a sentence is next.
func (l *lexer) atEnd() bool {
	l.space()
	return l.peek(0) == '.' && isBlank(l.peek(1))
}

// nextStop returns the offset, from i on, of the first byte that could end a sentence or hide its end:
// a dot, a quote, the star of a comment or the brace of a quotation. It looks at eight bytes at a time.
func nextStop(data []byte, i int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; i+8 <= len(data); i += 8 {
		word := binary.LittleEndian.Uint64(data[i:])
		// A byte of these is zero where the word has a stop. The star and the dot differ in one bit.
		dot, quote, brace := word&^(ones*4)^ones*'*', word^ones*'"', word^ones*'{'
		if found := ((dot-ones)&^dot | (quote-ones)&^quote | (brace-ones)&^brace) & highs; found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	return Until(data, i, `.*"{`)
}

// finish skips the rest of a sentence. It reports whether the end is certain: after a symbol
// the dot may be part of a notation's token, as in "x +. y", which only the compiler knows.
func (l *lexer) finish() (certain bool) {
	data := l.data
	for {
		from := l.at
		i := nextStop(data, from)
		if l.at = i; i == len(data) {
			return true
		}
		switch c := data[i]; {
		case c == '"':
			l.quoted()
		case c == '*' && i > from && data[i-1] == '(':
			l.at--
			l.comment()
		case c == '{' && l.peek(1) == '{' && !l.noQuotations && bytes.HasSuffix(data[:i], []byte("lp:")):
			l.quotation()
		case c == '.':
			for l.peek(0) == '.' {
				l.at++
			}
			if dots := l.at - i; dots != 2 && isBlank(l.peek(0)) {
				return i == 0 || strings.IndexByte("+-*/<>=~!?@&^|%$#:", data[i-1]) < 0
			}
		default:
			l.at++
		}
	}
}

// quotation skips Elpi's lp:{{ }}, inside which quotes and comments mean nothing to Rocq.
func (l *lexer) quotation() {
	depth := 0
	for i := l.at; i+1 < len(l.data); i++ {
		if c := l.data[i]; c == l.data[i+1] && (c == '{' || c == '}') {
			i++
			if c == '{' {
				depth++
			} else if depth--; depth == 0 {
				l.at = i + 1
				return
			}
		}
	}
	l.at, l.noQuotations = l.at+1, true
}

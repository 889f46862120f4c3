package scan

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The classes of a byte, as in the compiler's mercury_term_lexer.m.
const (
	blank   = 1 << iota
	graphic // part of a symbol such as =..
	alnum   // part of a name, a variable or a number
	notable // may end a term, or start text in which a full stop ends nothing
)

var classes = func() (table [256]uint8) {
	for class, members := range map[uint8]string{
		blank:   " \t\n\r\f\v",
		graphic: `!#$&*+-./:<=>?@^~\`,
		alnum:   "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_",
		notable: `%"'./`,
	} {
		for _, c := range []byte(members) {
			table[c] |= class
		}
	}
	return table
}()

type kind uint8

const (
	eof    kind = iota
	stop        // the full stop that ends a term
	word        // an unquoted name
	quoted      // 'a name'
	text        // "a string"
	symbol      // a run of graphic characters
	punct       // any other single byte
	other       // a variable or a number
)

// A token is a range of the data, so that reading one allocates nothing.
type token struct {
	kind       kind
	start, end int
}

type lexer struct {
	data []byte
	at   int
	// unclosed is the offset, plus one, of a quote or comment that the file ends in.
	unclosed int
}

func (l *lexer) is(i int, class uint8) bool {
	return i < len(l.data) && classes[l.data[i]]&class != 0
}

func (l *lexer) span(i int, class uint8) int {
	for l.is(i, class) {
		i++
	}
	return i
}

func (l *lexer) has(i int, c byte) bool { return i < len(l.data) && l.data[i] == c }

// endsTerm reports whether a dot at i, which starts a token, is a full stop.
func (l *lexer) endsTerm(i int) bool {
	return i+1 == len(l.data) || l.is(i+1, blank) || l.data[i+1] == '%'
}

func (l *lexer) afterLine(i int) int {
	if n := bytes.IndexByte(l.data[i:], '\n'); n >= 0 {
		return i + n + 1
	}
	return len(l.data)
}

func (l *lexer) afterComment(i int) int {
	if n := bytes.Index(l.data[i+2:], []byte("*/")); n >= 0 {
		return i + n + 4
	}
	l.unclosed = i + 1
	return len(l.data)
}

// afterQuoted passes the string or quoted name that starts at start.
func (l *lexer) afterQuoted(start int) int {
	data, quote := l.data, l.data[start]
	for i := start + 1; i < len(data); i++ {
		switch data[i] {
		case quote:
			if i++; !l.has(i, quote) {
				return i
			}
		case '\\':
			i = l.afterEscape(i) - 1
		}
	}
	l.unclosed = start + 1
	return len(data)
}

// afterEscape passes the escape at i. A hex or octal one ends in a backslash that escapes nothing.
func (l *lexer) afterEscape(i int) int {
	if i++; i >= len(l.data) {
		return len(l.data)
	}
	if c := l.data[i]; c != 'x' && (c < '0' || c > '7') {
		return i + 1
	}
	if i = l.span(i, alnum); l.has(i, '\\') {
		i++
	}
	return i
}

// skipTerm passes the rest of a term. Nearly all of a file goes through here, so it makes no tokens:
// it stops at the few bytes that matter, and looks back to see whether one starts a token.
func (l *lexer) skipTerm() {
	data, i := l.data, l.at
	boundary := i // a token is known to start here, whatever comes before
	for {
		for i < len(data) && classes[data[i]]&notable == 0 {
			i++
		}
		if i >= len(data) {
			l.at = len(data)
			return
		}
		switch c := data[i]; {
		case c == '%':
			i = l.afterLine(i)
		case c == '\'' && i > boundary && data[i-1] == '0' && (i-1 == boundary || classes[data[i-2]]&alnum == 0):
			i += 2 // 0'c takes one raw character
		case c == '\'' || c == '"':
			i = l.afterQuoted(i)
		case i > boundary && classes[data[i-1]]&graphic != 0:
			i++
			continue
		case c == '.' && l.endsTerm(i):
			l.at = i + 1
			return
		case c == '/' && l.has(i+1, '*'):
			i = l.afterComment(i)
		default:
			i++
			continue
		}
		boundary = i
	}
}

// skipLayout passes blanks, comments and #123 line directives.
func (l *lexer) skipLayout() {
	for l.at = l.span(l.at, blank); l.at < len(l.data); l.at = l.span(l.at, blank) {
		switch c := l.data[l.at]; {
		case c == '%':
			l.at = l.afterLine(l.at)
		case c == '/' && l.has(l.at+1, '*'):
			l.at = l.afterComment(l.at)
		case c == '#' && l.is(l.at+1, alnum) && l.data[l.at+1] <= '9':
			l.at = l.span(l.at+1, alnum)
		default:
			return
		}
	}
}

// peek returns the next token without passing it.
func (l *lexer) peek() token {
	l.skipLayout()
	i := l.at
	if i >= len(l.data) {
		return token{eof, i, i}
	}
	switch c := l.data[i]; {
	case c >= 'a' && c <= 'z':
		return token{word, i, l.span(i, alnum)}
	case c == '0' && l.has(i+1, '\''):
		return token{other, i, min(i+3, len(l.data))}
	case l.is(i, alnum):
		return token{other, i, l.span(i, alnum)}
	case c == '"':
		return token{text, i, l.afterQuoted(i)}
	case c == '\'':
		return token{quoted, i, l.afterQuoted(i)}
	case c == '.' && l.endsTerm(i):
		return token{stop, i, i + 1}
	case l.is(i, graphic):
		return token{symbol, i, l.span(i, graphic)}
	}
	return token{punct, i, i + 1}
}

// next passes and returns the next token. It stays at a full stop, so that skipTerm can end every term.
func (l *lexer) next() token {
	t := l.peek()
	if t.kind != stop {
		l.at = t.end
	}
	return t
}

// accept passes the next token if it is spelt s, which is not a full stop.
func (l *lexer) accept(s string) bool {
	t := l.peek()
	if t.kind == stop || string(l.data[t.start:t.end]) != s {
		return false
	}
	l.at = t.end
	return true
}

// spelling returns a name without its quotes, and nil for any other token.
func (l *lexer) spelling(t token) []byte {
	switch t.kind {
	case word:
		return l.data[t.start:t.end]
	case quoted:
		return l.unquote(t)
	}
	return nil
}

// maxEscape is more than the length of any escape that stands for a character.
const maxEscape = 64

// unquote returns the value of a string or a quoted name.
func (l *lexer) unquote(t token) []byte {
	value := make([]byte, 0, t.end-t.start)
	for i, last := t.start+1, t.end-1; i < last; i++ {
		c := l.data[i]
		if c != '\\' {
			value = append(value, c)
			if c == l.data[t.start] {
				i++
			}
			continue
		}
		end := min(l.afterEscape(i), last)
		digits, base := strings.TrimSuffix(string(l.data[i+1:min(end, i+maxEscape)]), `\`), 8
		switch c = l.data[i+1]; c {
		case 'u', 'U':
			if end = i + 6; c == 'U' {
				end += 4
			}
			end = min(end, last)
			digits, base = string(l.data[min(i+2, end):end]), 16
		case 'x':
			digits, base = strings.TrimPrefix(digits, "x"), 16
		case '\r':
			end = min(l.afterLine(i), last)
		}
		if code, err := strconv.ParseInt(digits, base, 32); err == nil {
			value = utf8.AppendRune(value, rune(code))
		} else if n := strings.IndexByte("abefnrtv", c); n >= 0 {
			value = append(value, "\a\b\x1b\f\n\r\t\v"[n])
		} else if c != '\n' && c != '\r' {
			value = append(value, c)
		}
		i = end - 1
	}
	return value
}

package dune

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/rocq/scan"
)

// maxSexpDepth limits how deep the lists of a dune file may nest.
const maxSexpDepth = 200

// A sexp is an atom or a list of a dune file.
type sexp struct {
	diag.Word
	isList, quoted bool
	items          []*sexp
	// plain holds the offsets in a string of each % that was escaped, and so starts no variable.
	plain []int
	// written is a list as it stands in its file.
	written []byte
}

// head returns the first atom of a list.
func (s *sexp) head() string {
	if s == nil || len(s.items) == 0 {
		return ""
	}
	return s.items[0].Text
}

// rest returns what follows the head of a list. A nil list has nothing.
func (s *sexp) rest() []*sexp {
	if s == nil || len(s.items) == 0 {
		return nil
	}
	return s.items[1:]
}

// field returns the list inside s that starts with one of the names, or nil.
func (s *sexp) field(names ...string) *sexp {
	if s == nil {
		return nil
	}
	for _, item := range s.items {
		for _, name := range names {
			if item.head() == name {
				return item
			}
		}
	}
	return nil
}

// value returns the atom of a field such as (name X).
func (s *sexp) value(name string) string {
	if rest := s.field(name).rest(); len(rest) == 1 {
		return rest[0].Text
	}
	return ""
}

// words returns the atoms of a field such as (theories A B).
func (s *sexp) words(names ...string) (words []diag.Word) {
	for _, item := range s.field(names...).rest() {
		if !item.isList {
			words = append(words, item.Word)
		}
	}
	return words
}

// unescape returns the text of a string, in which each backslash is followed by something. Its numbers are decimal, unless they follow an x.
func unescape(rest string) (text string, plain []int, ok bool) {
	var out []byte
	number := func(digits string, base int) bool {
		n, err := strconv.ParseUint(digits, base, 8)
		if err == nil {
			out, rest = append(out, byte(n)), rest[3:]
		}
		return err == nil
	}
	for {
		before, after, found := strings.Cut(rest, `\`)
		if out, rest = append(out, before...), after; !found {
			return string(out), plain, true
		}
		switch c := rest[0]; {
		case c == '\r' || c == '\n':
			rest = strings.TrimLeft(strings.TrimPrefix(strings.TrimPrefix(rest, "\r"), "\n"), " \t")
		case len(rest) >= 3 && (c == 'x' && number(rest[1:3], 16) || number(rest[:3], 10)):
		case strings.IndexByte(`nrtb%\'"`, c) < 0:
			return "", nil, false
		default:
			if i := strings.IndexByte("nrtb", c); i >= 0 {
				c = "\n\r\t\b"[i]
			} else if c == '%' {
				plain = append(plain, len(out))
			}
			out, rest = append(out, c), rest[1:]
		}
	}
}

// parseSexps returns a file as one list.
func parseSexps(file string, data []byte) (*sexp, *diag.Diagnostic) {
	locator := diag.NewLocator(file, data)
	open := []*sexp{{isList: true}}
	for i := len(data) - len(bytes.TrimPrefix(data, []byte(diag.BOM))); i < len(data); {
		top, start := open[len(open)-1], i
		switch c := data[i]; {
		case strings.IndexByte(" \t\r\n\f", c) >= 0:
			i++
		case c == ';' || bytes.HasPrefix(data[i:], []byte(`"\|`)) || bytes.HasPrefix(data[i:], []byte(`"\>`)):
			i = scan.Until(data, i, "\r\n") // a comment, or a line of a block of text, which no field of ours takes
		case c == '(':
			if len(open) > maxSexpDepth {
				return nil, diag.Errorf(locator.Pos(i), "lists nest more than %d deep", maxSexpDepth)
			}
			list := &sexp{Word: diag.Word{Pos: locator.Pos(i)}, isList: true, written: data[i:]}
			top.items, open, i = append(top.items, list), append(open, list), i+1
		case c == ')':
			if len(open) == 1 {
				return nil, diag.Errorf(locator.Pos(i), "this ) closes nothing").Hintf("delete it")
			}
			top.written = top.written[:len(top.written)-len(data[i+1:])]
			open, i = open[:len(open)-1], i+1
		case c == '"':
			for i++; i < len(data) && data[i] != '"'; i++ {
				if data[i] == '\\' {
					i++
				}
			}
			if i++; i > len(data) {
				return nil, diag.Errorf(locator.Pos(start), "this string is never closed").Hintf("add the missing quote")
			}
			text, plain, ok := unescape(string(data[start+1 : i-1]))
			if !ok {
				return nil, diag.Errorf(locator.Pos(start), "this string has an escape that dune does not know").Hintf(`write a backslash as \\`)
			}
			top.items = append(top.items, &sexp{Word: diag.Word{Text: text, Pos: locator.Pos(start)}, quoted: true, plain: plain})
		default:
			i = scan.Until(data, i, " \t\r\n\f();\"")
			top.items = append(top.items, &sexp{Word: diag.Word{Text: string(data[start:i]), Pos: locator.Pos(start)}})
		}
	}
	if len(open) > 1 {
		return nil, diag.Errorf(open[len(open)-1].Pos, "this ( is never closed").Hintf("add the missing )")
	}
	return open[0], nil
}

// walk visits a sexp and all inside it.
func (s *sexp) walk(visit func(*sexp)) {
	visit(s)
	for _, item := range s.items {
		item.walk(visit)
	}
}

package scan

import (
	"bytes"
	"slices"
	"strings"
)

// A Likeness says whose file an .al or .ali is. Business Central and Perl's autoloader
// have .al files too, and the GNAT compiler for Ada writes .ali files.
type Likeness int

const (
	unclear Likeness = iota
	Blank
	Ours
	Foreign
)

var (
	// foreignStarts are first words that are followed by a name or a number: the objects
	// of Business Central, then Perl's, then the V "GNAT Lib" of Ada.
	foreignStarts = strings.Fields(`codeunit controladdin entitlement enum enumextension interface namespace page
		pagecustomization pageextension permissionset permissionsetextension profile profileextension query report
		reportextension table tableextension using xmlport package sub v`)
	perlPragmas       = strings.Fields(`base constant integer lib parent strict utf8 vars warnings`)
	declarationStarts = strings.Fields(`all class deferred immutable mutable`)
)

// Sniff judges a file by its first words. It looks past the comments of all these languages,
// so that a wrong kind of comment in an Albatross file is a fault, not a reason to pass the file over.
func Sniff(data []byte) Likeness {
	if bytes.IndexByte(data[:min(len(data), 4)], 0) >= 0 { // UTF-16 or UTF-32, whose ASCII is enough here
		data = bytes.TrimLeft(bytes.ReplaceAll(data[:min(len(data), 1<<16)], []byte{0}, nil), "\xfe\xff")
	}
	l := newLexer(data)
	first, foreignComment := l.nextPastAnyComment()
	second, third := l.next(), l.next()
	word := strings.ToLower(first.short())
	switch {
	case word == "" && foreignComment:
		return unclear
	case word == "":
		return Blank
	case first.is("use"):
		perl := third.is("::") || slices.Contains(perlPragmas, second.short()) && !third.is(".")
		if perl && Source("", data).Fault != nil {
			return Foreign
		}
		return Ours
	case first.is("1") && second.is(";"), word == "dotnet" && second.is("{"):
		return Foreign
	case slices.Contains(foreignStarts, word) && len(second.text) > 0 && (isWordByte(second.text[0]) || second.is(`"`)):
		return Foreign
	case slices.Contains(declarationStarts, first.short()) && !foreignComment,
		isWordByte(word[0]) && second.is(":") && len(third.text) > 0 && isUpper(third.text[0]):
		return Ours
	}
	return unclear
}

// nextPastAnyComment looks at a comment's opener alone: a row of comments can be one long token.
func (l *lexer) nextPastAnyComment() (t token, foreignComment bool) {
	for {
		switch l.skipSpace(); {
		case l.sees("--"):
			l.skipLine()
		case l.sees("//") || l.sees("#"):
			foreignComment = true
			l.skipLine()
		case l.sees("/*"):
			foreignComment = true
			_, rest, _ := bytes.Cut(l.data[l.at+2:], []byte("*/"))
			l.at = len(l.data) - len(rest)
		default:
			return l.next(), foreignComment
		}
	}
}

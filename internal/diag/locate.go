package diag

import (
	"bytes"
	"unicode/utf8"
)

// BOM is the byte order mark of UTF-8.
const BOM = "\xef\xbb\xbf"

// A Locator turns byte offsets into positions, so that a scanner need not count lines.
// It moves from the last offset, in either direction. LF, CRLF and a lone CR each end a line;
// columns count characters.
type Locator struct {
	file              string
	data              []byte
	start             int // after a byte order mark
	offset, line, col int
	findings, kept    int // what Keep has counted
}

// NewLocator returns a Locator for the contents of file.
func NewLocator(file string, data []byte) *Locator {
	return &Locator{file: file, data: data}
}

// Pos returns the position of the byte at offset.
func (l *Locator) Pos(offset int) Pos {
	if l.line == 0 {
		l.start = len(l.data) - len(bytes.TrimPrefix(l.data, []byte(BOM)))
		l.offset, l.line, l.col = l.start, 1, 1
	}
	offset = min(max(offset, l.start), len(l.data))
	from, to, sign := l.offset, offset, 1
	if offset < l.offset {
		from, to, sign = offset, l.offset, -1
	}
	span := l.data[from:to]
	feeds, returns := bytes.Count(span, []byte{'\n'}), bytes.Count(span, []byte{'\r'})
	if l.line += sign * feeds; returns > 0 {
		l.line += sign * (returns - bytes.Count(l.data[from:min(to+1, len(l.data))], []byte("\r\n")))
	}
	if feeds+returns == 0 {
		l.col += sign * utf8.RuneCount(span)
	} else {
		before := l.data[l.start:offset]
		l.col = 1 + utf8.RuneCount(before[bytes.LastIndexAny(before, "\r\n")+1:])
	}
	l.offset = offset
	return Pos{File: l.file, Line: l.line, Col: l.col}
}

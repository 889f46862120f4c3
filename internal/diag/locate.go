package diag

import (
	"bytes"
	"unicode/utf8"
)

// BOM is the byte order mark of UTF-8.
const BOM = "\xef\xbb\xbf"

// A Locator turns byte offsets into positions, so that a scanner need not count lines.
// It is quickest when the offsets ascend. LF, CRLF and a lone CR each end a line;
// columns count characters.
type Locator struct {
	file              string
	data              []byte
	offset, line, col int
}

// NewLocator returns a Locator for the contents of file.
func NewLocator(file string, data []byte) *Locator {
	return &Locator{file: file, data: data}
}

// Pos returns the position of the byte at offset.
func (l *Locator) Pos(offset int) Pos {
	offset = min(max(offset, 0), len(l.data))
	if l.line == 0 || offset < l.offset {
		l.offset, l.line, l.col = 0, 1, 1
		if bytes.HasPrefix(l.data, []byte(BOM)) {
			l.offset = len(BOM)
		}
	}
	if offset > l.offset {
		span := l.data[l.offset:offset]
		l.line += bytes.Count(span, []byte{'\n'})
		if returns := bytes.Count(span, []byte{'\r'}); returns > 0 {
			l.line += returns - bytes.Count(l.data[l.offset:min(offset+1, len(l.data))], []byte("\r\n"))
		}
		if last := bytes.LastIndexAny(span, "\r\n"); last >= 0 {
			span, l.col = span[last+1:], 1
		}
		l.col += utf8.RuneCount(span)
		l.offset = offset
	}
	return Pos{File: l.file, Line: l.line, Col: l.col}
}

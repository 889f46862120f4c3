// Package qualid handles Rocq's dotted names.
package qualid

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Join joins two dotted names, either of which may be empty.
func Join(prefix, name string) string {
	if prefix == "" || name == "" {
		return prefix + name
	}
	return prefix + "." + name
}

// HasPrefix reports whether a dotted name is prefix or lies under it.
func HasPrefix(name, prefix string) bool {
	return prefix == "" || strings.HasPrefix(name, prefix) && (len(name) == len(prefix) || name[len(prefix)] == '.')
}

func First(name string) string {
	first, _, _ := strings.Cut(name, ".")
	return first
}

func Last(name string) string {
	return name[strings.LastIndexByte(name, '.')+1:]
}

// Path turns a dotted name into the path at which it is installed.
func Path(name string) string {
	return strings.ReplaceAll(name, ".", "/")
}

func Valid(name string) bool {
	for part := range strings.SplitSeq(name, ".") {
		if !IsIdent(part) {
			return false
		}
	}
	return true
}

// IdentLength measures the identifier at the start of data.
func IdentLength(data []byte) int {
	i := 0
	for i < len(data) {
		if c := data[i]; c < utf8.RuneSelf {
			if letter := c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_'; !letter && (i == 0 || (c < '0' || c > '9') && c != '\'') {
				break
			}
			i++
			continue
		}
		r, size := utf8.DecodeRune(data[i:])
		if !unicode.IsLetter(r) && (i == 0 || !unicode.IsNumber(r) && !unicode.IsMark(r)) {
			break
		}
		i += size
	}
	return i
}

func IsIdent(s string) bool {
	return s != "" && IdentLength([]byte(s)) == len(s)
}

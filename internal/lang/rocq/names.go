package rocq

import (
	"strings"
)

// qualify joins two dotted names, either of which may be empty.
func qualify(prefix, name string) string {
	if prefix == "" || name == "" {
		return prefix + name
	}
	return prefix + "." + name
}

// hasPrefix reports whether a dotted name is prefix or lies under it.
func hasPrefix(name, prefix string) bool {
	return prefix == "" || strings.HasPrefix(name, prefix) && (len(name) == len(prefix) || name[len(prefix)] == '.')
}

func firstPart(name string) string {
	first, _, _ := strings.Cut(name, ".")
	return first
}

func lastPart(name string) string {
	return name[strings.LastIndexByte(name, '.')+1:]
}

// logicalPath turns a dotted name into the path at which it is installed.
func logicalPath(name string) string {
	return strings.ReplaceAll(name, ".", "/")
}

func isLogicalName(name string) bool {
	for part := range strings.SplitSeq(name, ".") {
		if !isIdentifier(part) {
			return false
		}
	}
	return true
}

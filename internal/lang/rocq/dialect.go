package rocq

import (
	"errors"
	"strconv"
	"strings"
)

// inCorelib reports whether Rocq 9 takes a name under Coq to be of Corelib rather than of Stdlib.
func inCorelib(from, name string) bool {
	if firstPart(from) != "Coq" && firstPart(name) != "Coq" {
		return false
	}
	full := qualify(from, name)
	return hasPrefix(full, "Coq.Init") || hasPrefix(full, "Coq.Setoids") || hasPrefix(full, "Coq.Ltac")
}

// A dialect is the part of a compiler's version that bears on finding modules.
type dialect struct {
	// renamed is true from 9.0, where the library Coq became Corelib and Stdlib.
	renamed bool
	// strict is true from 9.1, where a tie between two matches is an error.
	strict bool
}

var latestDialect = dialect{renamed: true, strict: true}

// parseDialect reads a version such as 8, 9.0 or 8.16.1. A bare 9 means the latest 9.
func parseDialect(version string) (dialect, error) {
	parts := strings.FieldsFunc(version, func(r rune) bool { return r == '.' || r == '+' || r == '~' })
	if len(parts) > 0 {
		if major, err := strconv.Atoi(parts[0]); err == nil && major >= 8 {
			return dialect{renamed: major > 8, strict: major > 9 || major == 9 && (len(parts) == 1 || parts[1] != "0")}, nil
		}
	}
	return dialect{}, errors.New("it takes a version such as 8, 8.16 or 9")
}

// coreName is the logical name of the library that comes with the compiler.
func (d dialect) coreName() string {
	if d.renamed {
		return "Corelib"
	}
	return "Coq"
}

// isStandard reports whether a top-level name is of a library that every installation has.
func isStandard(library string) bool {
	return library == "Coq" || library == "Corelib" || library == "Stdlib" || library == "Ltac2"
}

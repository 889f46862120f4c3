package project

import (
	"errors"
	"strconv"
	"strings"
)

// A Dialect is the part of a compiler's version that bears on finding modules.
type Dialect struct {
	// Renamed is true from 9.0, where the library Coq became Corelib and Stdlib.
	Renamed bool
	// Strict is true from 9.1, where a tie between two matches is an error.
	Strict bool
}

var LatestDialect = Dialect{Renamed: true, Strict: true}

// ParseDialect reads a version such as 8, 9.0 or 8.16.1. A bare 9 means the latest 9.
func ParseDialect(version string) (Dialect, error) {
	parts := strings.FieldsFunc(version, func(r rune) bool { return r == '.' || r == '+' || r == '~' })
	if len(parts) > 0 {
		if major, err := strconv.Atoi(parts[0]); err == nil && major >= 8 {
			return Dialect{Renamed: major > 8, Strict: major > 9 || major == 9 && (len(parts) == 1 || parts[1] != "0")}, nil
		}
	}
	return Dialect{}, errors.New("it takes a version such as 8, 8.16 or 9")
}

// CoreName is the logical name of the library that comes with the compiler.
func (d Dialect) CoreName() string {
	if d.Renamed {
		return "Corelib"
	}
	return "Coq"
}

// IsStandard reports whether a top-level name is of a library that every installation has.
func IsStandard(library string) bool {
	return library == "Coq" || library == "Corelib" || library == "Stdlib" || library == "Ltac2"
}

package diag

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Print shows each part of an error to the user, but for those that only say that this has been done.
func Print(w io.Writer, err error, reported ...error) {
	var located *Diagnostic
	switch joined, isJoined := err.(interface{ Unwrap() []error }); {
	case isJoined:
		for _, part := range joined.Unwrap() {
			Print(w, part, reported...)
		}
	case slices.ContainsFunc(reported, func(known error) bool { return errors.Is(err, known) }):
	case errors.As(err, &located):
		fmt.Fprintln(w, located)
	default:
		fmt.Fprintln(w, "nyala: error:", strings.TrimSpace(err.Error()))
	}
}

// Plain returns text without the escapes that colour it on a terminal.
func Plain(text []byte) []byte {
	if !bytes.Contains(text, []byte("\x1b[")) {
		return text
	}
	return regexp.MustCompile("\x1b\\[[0-9;]*m").ReplaceAll(text, nil)
}

package diag

import (
	"errors"
	"fmt"
	"io"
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

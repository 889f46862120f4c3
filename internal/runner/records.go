package runner

import (
	"bytes"
	"os"
	"regexp"
	"strings"
)

// ownRoot starts a path in a record where the record's own output directory would, so that a record is the same
// in every configuration. write_record in rules/private/steps.bzl puts it there. No text of a user's can hold a NUL.
const ownRoot = `"\u0000/`

// mappedRoot is where Bazel's path mapping puts the outputs of every configuration.
const mappedRoot = "bazel-out/cfg/"

var anyRoot = regexp.MustCompile(`"bazel-out/[^/"]+/`)

// ReadRecord reads a record that a rule wrote, with the paths that its files have in this action.
func ReadRecord(file string) ([]byte, error) {
	data, err := os.ReadFile(file)
	parts := strings.SplitAfterN(file, "/", 4)
	if err != nil || len(parts) < 4 {
		return data, err
	}
	if strings.HasPrefix(file, mappedRoot) {
		data = anyRoot.ReplaceAllLiteral(data, []byte(`"`+mappedRoot))
	}
	return bytes.ReplaceAll(data, []byte(ownRoot), []byte(`"`+strings.Join(parts[:3], ""))), nil
}

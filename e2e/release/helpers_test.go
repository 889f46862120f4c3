package release

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/nyala/nyala/internal/testkit"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// glob returns the paths below a directory that match a pattern, in which ** crosses directories.
func glob(t *testing.T, dir, pattern string) []string {
	t.Helper()
	paths, err := doublestar.Glob(os.DirFS(dir), pattern, doublestar.WithNoFollow())
	must(t, err)
	return paths
}

// isPublic reports whether a file or a package lies outside all that may change.
func isPublic(path string) bool {
	return !slices.ContainsFunc(strings.Split(path, "/"), func(part string) bool { return part == "internal" || part == "private" })
}

// withoutFuss fails the test unless a program passed with no message.
func withoutFuss(t *testing.T, result *testkit.Result) *testkit.Result {
	t.Helper()
	if counts := regexp.MustCompile(`^nyala: \d+ [a-z0-9, ]+\n$`); counts.ReplaceAllString(result.Passes().Stderr, "") != "" {
		t.Errorf("there is a message from: %s", result)
	}
	return result
}

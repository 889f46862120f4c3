// Package release holds this checkout to its earlier releases: what was written against one keeps working,
// and what was stored with one is still read. Each release is built from git history, and is itself the expectation.
package release

import (
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// releases has the commit of each release.
var releases = []string{
	"e4b22cd",
}

func TestMain(m *testing.M) { testkit.Main(m) }

func TestRelease(t *testing.T) {
	for _, commit := range releases {
		t.Run(commit, func(t *testing.T) {
			r := buildRelease(t, commit)
			for _, check := range []struct {
				name string
				test func(*testing.T, *release)
			}{
				{"Bazel", buildFilesStillBuild},
				{"Commands", commandsAreKept},
				{"Directives", directivesAreKept},
				{"Settings", settingsAreRead},
				{"GoNames", goNamesAreKept},
				{"Starlark", starlarkNamesAreKept},
				{"Graph", graphsAreContained},
				{"NyalaOut", nyalaOutIsBuiltOn},
				{"NinjaPaths", ninjaPathsAreKept},
			} {
				t.Run(check.name, func(t *testing.T) {
					t.Parallel()
					check.test(t, r)
				})
			}
		})
	}
}

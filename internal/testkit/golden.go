package testkit

import (
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/bazelbuild/buildtools/build"
	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nyala/nyala/internal/plan"
)

// updating reports whether goldens are to be rewritten rather than compared.
func updating() bool { return os.Getenv("NYALA_TEST_UPDATE") != "" }

// Cases runs a subtest for each workspace in testdata/cases/LANGUAGE, on a copy.
func Cases(t *testing.T, language string, test func(t *testing.T, w *Workspace, name string)) {
	entries, err := os.ReadDir(Checkout("testdata", "cases", language))
	if err != nil || len(entries) == 0 {
		t.Fatalf("no cases for %s: %v", language, err)
	}
	for _, e := range entries {
		t.Run(e.Name(), func(t *testing.T) {
			t.Parallel()
			test(t, NewWorkspace(t, "testdata", "cases", language, e.Name()), e.Name())
		})
	}
}

// Edges fails the test unless the workspace's graph is its edges.txt.
func (w *Workspace) Edges() {
	w.T.Helper()
	if diff := cmp.Diff(w.Read("edges.txt"), w.Nyala("graph", "--format", "edges").Passes().Stdout); diff != "" {
		w.T.Fatalf("edges (-want +got):\n%s", diff)
	}
}

// BuildFiles returns the texts of the BUILD files.
func (w *Workspace) BuildFiles() map[string]string {
	return w.Files(func(file string) bool { return path.Base(file) == "BUILD.bazel" || path.Base(file) == "BUILD" })
}

var digestPattern = regexp.MustCompile(`\b[0-9a-f]{24,32}\b`)

// Golden runs nyala gazelle and nyala ninja, and compares what they write with testdata/golden/NAME.txtar.
// The manifest needs a compiler, or its double, on the workspace's PATH. Its keys are numbered, as they
// depend on the machine. NYALA_TEST_UPDATE=1 rewrites the golden.
func (w *Workspace) Golden(name string) {
	w.T.Helper()
	w.Nyala("gazelle").Passes()
	files := w.BuildFiles()
	if again := w.Nyala("gazelle").Passes(); again.Stdout != "" {
		w.T.Fatalf("a second run wrote more: %s", again)
	}
	archive := &txtar.Archive{}
	for _, file := range slices.Sorted(maps.Keys(files)) {
		parsed, err := build.ParseBuild(file, []byte(files[file]))
		w.must(err)
		if diff := cmp.Diff(files[file], string(build.Format(parsed))); diff != "" {
			w.T.Fatalf("buildifier would change %s:\n%s", file, diff)
		}
		archive.Files = append(archive.Files, txtar.File{Name: file, Data: []byte(files[file])})
	}
	w.Nyala("ninja").Passes()
	numbers := map[string]string{}
	manifest := digestPattern.ReplaceAllStringFunc(w.Read(plan.Out(plan.StepsFile)), func(digest string) string {
		if numbers[digest] == "" {
			numbers[digest] = fmt.Sprint("KEY", len(numbers)+1)
		}
		return numbers[digest]
	})
	archive.Files = append(archive.Files, txtar.File{Name: "steps.ninja", Data: []byte(manifest)})

	golden := Checkout("testdata", "golden", name+".txtar")
	if updating() {
		w.must(os.MkdirAll(filepath.Dir(golden), 0o777))
		w.must(os.WriteFile(golden, txtar.Format(archive), 0o666))
	}
	want, err := os.ReadFile(golden)
	w.must(err)
	if diff := cmp.Diff(string(want), string(txtar.Format(archive))); diff != "" {
		w.T.Fatalf("%s (-want +got):\n%s", name, diff)
	}
}

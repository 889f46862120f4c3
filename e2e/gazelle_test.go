package e2e

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func TestGazelleScripts(t *testing.T) { testkit.Scripts(t, "testdata/gazelle") }

func oneModule(t *testing.T) *testkit.Workspace {
	w := testkit.NewWorkspace(t)
	w.Env = []string{"PATH="}
	w.Write("MODULE.bazel", "")
	w.Write("_CoqProject", "-Q src P\n")
	w.Write("src/A.v", "")
	return w
}

func TestGazelleKeepsCRLF(t *testing.T) {
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	const start = "# gazelle:exclude Old.v\n# gazelle:rocq_flags -w -all\n\nfilegroup(name = \"mine\")\n"
	var results []string
	for _, text := range []string{start, crlf(start)} {
		w := oneModule(t)
		w.Write("src/Old.v", "Require P.Nothing.\n")
		w.Write("src/BUILD.bazel", text)
		w.Write("BUILD.bazel", text)
		w.Nyala("init", "--local", testkit.Checkout()).Passes()
		w.Nyala("gazelle").Passes()
		w.Nyala("gazelle", "-mode=diff").Passes()
		results = append(results, w.Read("BUILD.bazel")+w.Read("src/BUILD.bazel"))
	}
	if results[1] != crlf(results[0]) || !strings.Contains(results[0], `"-all",`) {
		t.Errorf("with LF:\n%s\nwith CRLF:\n%q", results[0], results[1])
	}
}

func TestGazelleNamesTheEncodingOfABuildFile(t *testing.T) {
	for text, message := range map[string]string{
		"\ufeff# gazelle:exclude Old.v\n":         "src/BUILD.bazel:1:1: error: the file starts with a byte order mark",
		"\ufeffload(\"//:a.bzl\", \"a\")\n":       "src/BUILD.bazel:1:1: error: the file starts with a byte order mark",
		"\ufeff\"\"\"About this package.\"\"\"\n": "src/BUILD.bazel:1:1: error: the file starts with a byte order mark",
		"\xff\xfe#\x00\n\x00":                     "src/BUILD.bazel: error: the file is in UTF-16",
	} {
		w := oneModule(t)
		w.Write("src/BUILD.bazel", text)
		if w.Nyala("gazelle").Fails(message); w.Read("src/BUILD.bazel") != text {
			t.Errorf("%q was changed", text)
		}
	}
}

func TestGazelleRefusesWhatNoLabelCanHold(t *testing.T) {
	for _, dir := range []string{"a:b", `a\b`, "a\tb"} {
		w := oneModule(t)
		if err := os.Mkdir(w.Path(dir), 0o777); err != nil || !strings.HasSuffix(w.Path(dir), string(os.PathSeparator)+dir) {
			t.Skip("this system has no such names")
		}
		w.Write(dir+"/_CoqProject", "-Q . Odd\n")
		w.Write(dir+"/B.v", "")
		w.Nyala("gazelle").Fails("/B.v: error: a Bazel label cannot hold")
		if files := w.BuildFiles(); len(files) > 0 {
			t.Errorf("wrote %v", files)
		}
	}
}

// A limit on the size of files stands for a full disk: a write stops part of the way.
func TestAFailedWriteLeavesEachFileWhole(t *testing.T) {
	testkit.Need(t, "sh")
	for _, command := range []string{"gazelle", "init"} {
		w := oneModule(t)
		w.Env = []string{testkit.Path(testkit.Tool(t, "cmd/nyala"))}
		w.Write("BUILD.bazel", strings.Repeat("# A line that must not be lost.\n", 200))
		before := w.BuildFiles()
		result := w.Run("sh", "-c", fmt.Sprintf("trap '' XFSZ; ulimit -f 2; exec nyala %s", command)).Fails("file too large")
		if result.Code != 1 || !maps.Equal(before, w.BuildFiles()) {
			t.Errorf("exit status %d, and the files are %v: %s", result.Code, w.BuildFiles(), result)
		}
		if left := w.Files(func(file string) bool { return strings.Contains(file, "nyala-tmp") }); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
		w.Nyala(command).Passes("wrote BUILD.bazel")
	}
}

// With no cgo, Nyala installs where there is no C compiler, and builds for other systems.
func TestGazelleNeedsNoCCompiler(t *testing.T) {
	testkit.Need(t, "go")
	for _, system := range []string{"linux", "darwin", "windows"} {
		w := &testkit.Workspace{T: t, Dir: testkit.Checkout(), Env: []string{"GOOS=" + system, "GOARCH=arm64", "CGO_ENABLED=1"}}
		const format = `{{if not .Standard}}{{.ImportPath}} {{len .CgoFiles}}{{"\n"}}{{end}}`
		listed := w.Run("go", "list", "-deps", "-f", format, "./gazelle", "./cmd/nyala", "./rules/private/runner/...").Passes("nyala/gazelle 0")
		for line := range strings.Lines(listed.Stdout) {
			if !strings.HasSuffix(line, " 0\n") {
				t.Errorf("on %s this package has cgo files: %s", system, line)
			}
		}
	}
}

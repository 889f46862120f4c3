package e2e

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/testkit"
)

const composedBuild = `load("@gazelle//:def.bzl", "gazelle_test")
load("@nyala//rules:gazelle.bzl", "nyala_gazelle")

gazelle_test(
    name = "gazelle_test",
    gazelle = "//tools:gazelle_binary",
    workspace = "//:BUILD",
)

nyala_gazelle(name = "alone")
`

// pathWithoutGo returns the test's PATH less the directories that hold go.
func pathWithoutGo() string {
	dirs := slices.DeleteFunc(filepath.SplitList(os.Getenv("PATH")), func(dir string) bool {
		_, err := os.Stat(filepath.Join(dir, "go"))
		return err == nil
	})
	return "PATH=" + strings.Join(dirs, string(os.PathListSeparator))
}

// Compiling Go's standard library, rules_go and Gazelle takes minutes, so all that needs them shares one server.
func TestBazelComposition(t *testing.T) {
	if os.Getenv("NYALA_TEST_SLOW") == "" {
		t.Skip("set NYALA_TEST_SLOW=1 to run it")
	}
	// This comes before any skip: a run on the host prepares the module cache for one in a root with no network.
	rulesGo, gazelle := testkit.RulesGo(t)
	needBazel7(t)
	w := copyMonorepo(t)
	for _, l := range all.Languages {
		if err := os.CopyFS(w.Path(l.Name), os.DirFS(testkit.Checkout("examples", l.Name))); err != nil {
			t.Fatal(err)
		}
		w.Remove(l.Name + "/MODULE.bazel")
	}
	b := testkit.StartBazel(t, w)
	module := w.Read("MODULE.bazel")
	w.Write("MODULE.bazel", "")
	w.Nyala("init", "--local", testkit.Checkout()).Passes()
	b.UseRulesGo(rulesGo, gazelle)

	// With Go on the host, rules_go is only a name: its SDK, which cannot be downloaded here, is not asked for.
	w.Nyala("gazelle", "rocq").Passes()
	b.Rebuilds("//rocq/lists/theories:Append", "RocqCompile", "Append")

	// From here on there is only the SDK of rules_go, and no cgo. Go compiles faster if it does not optimise.
	b.Env = []string{pathWithoutGo(), "GOROOT=" + b.GoRoot()}
	b.Configure("build --@rules_go//go/config:pure --@rules_go//go/config:gc_goopts=-N,-l,-dwarf=false")
	w.Write("MODULE.bazel", module)
	w.Write("BUILD", w.Read("BUILD")+composedBuild)
	w.Write("hello/main.go", "package main\n\nimport \"example.com/mono/rocq/lists/theories\"\n\nfunc main() { println(theories.Greeting) }\n")
	// One directory has both languages, and a module that would like the name of the Go library.
	w.Write("rocq/lists/theories/greeting.go", "package theories\n\nconst Greeting = \"hello from Go\"\n")
	w.Write("rocq/lists/theories/theories.v", "Require Import Lists.Reverse.\n")
	for file := range w.BuildFiles() {
		if filepath.Base(file) != "BUILD" {
			w.Remove(file)
		}
	}
	if run := b.Bazel("run", "//:gazelle").Passes(); strings.Contains(run.Stderr, "gazelle: ") {
		t.Errorf("Gazelle complained: %s", run)
	}
	written := ""
	for _, text := range w.BuildFiles() {
		written += text
	}
	for _, l := range all.Languages {
		if !strings.Contains(written, `load("@nyala//rules:`+l.Name+`.bzl"`) {
			t.Errorf("no rule of %s was written", l.Name)
		}
	}
	b.Bazel("run", "//hello").Passes("hello from Go")
	b.Bazel("run", "//mirror", "--", "ab").Passes("abba")
	b.Bazel("test", "//:gazelle_test", "//:build_files_test", "//mirror/...", "//rocq/...").Passes("5 tests pass")
	b.Bazel("aquery", `mnemonic("RocqCompile", //rocq/lists/theories:Append)`).Passes("rules/private/runner/rocq/rocq_/rocq")

	// The command agrees with the composed binary, and has nothing to say of Go's rules and directives.
	if alone := b.Bazel("run", "//:alone", "--", "-mode=diff").Passes(); alone.Stdout != "" || strings.Contains(alone.Stderr, "gazelle: ") {
		t.Errorf("the command disagrees: %s", alone)
	}

	w.Write("rocq/lists/theories/New.v", "Require Import Lists.Append.\n")
	b.Bazel("test", "//:gazelle_test").Fails(`+    src = "New.v",`)
	w.Write("rocq/lists/theories/New.v", "Require Import Lists.Apend.\n")
	b.Bazel("run", "//:gazelle").Fails("rocq/lists/theories/New.v:1:16: error: no module Lists.Apend")
	w.Remove("rocq/lists/theories/New.v")

	// Go names the library of a major version after the directory above, which no file foretells.
	w.Write("rocq/lists/theories/v2/next.go", "package theories\n")
	w.Write("rocq/lists/theories/v2/theories.v", "")
	b.Bazel("run", "//:gazelle").Fails("a rocq_module and a go_library would both be called theories")
}

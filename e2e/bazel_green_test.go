package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// These are the ways in which a false proof could stay green. Each is a part of a test that has a server running.

const universeLoop = "Definition U := Type. Definition loop : U := U.\n"

func staleBuildFiles(t *testing.T, b *testkit.Bazel) {
	t.Cleanup(func() { b.Remove("stale") })
	const stale = "the BUILD files are out of date"
	b.Write("stale/_CoqProject", "-Q . Stale\n-arg -type-in-type\n")
	b.Write("stale/A.v", universeLoop)
	b.Nyala("gazelle").Passes()
	b.Bazel("test", "//:build_files_test", "//stale:all").Passes("2 tests pass")
	if report := b.Read("bazel-testlogs/stale/stale_test/test.xml"); !strings.Contains(report, `failures="0"`) || !strings.Contains(report, "Stale.A.loop") {
		t.Errorf("the report lacks the verdict, or what is assumed:\n%s", report)
	}
	b.Write("stale/_CoqProject", "-Q . Stale\n")
	b.Bazel("test", "//:build_files_test").Fails(`-        "-type-in-type",`, stale)
	if report := b.Read("bazel-testlogs/build_files_test/test.xml"); !strings.Contains(report, `failures="1"`) {
		t.Errorf("the report has no failure:\n%s", report)
	}
	b.Nyala("gazelle").Passes()
	b.Write("stale/New.v", "")
	b.Bazel("test", "//:build_files_test").Fails(`+    src = "New.v",`, stale)
}

// The directory of libraries is on the COQPATH of the server.
func buildFileInALibrary(t *testing.T, b *testkit.Bazel, libraries *testkit.Workspace) {
	t.Cleanup(func() { b.Remove("hides"); libraries.Remove("Held") })
	install(t, libraries, "Held", "Deep/Val", "Definition n := 1.\n")
	b.Write("hides/_CoqProject", "-Q . Hides\n")
	b.Write("hides/U.v", "Require Held.Deep.Val.\nGoal Val.n = 1. reflexivity. Qed.\n")
	b.Nyala("gazelle").Passes()
	b.Bazel("build", "//hides:U").Passes()
	libraries.Write("Held/Deep/BUILD", "")
	libraries.Write("Held/BUILD.bazel", "")
	if b.Major < 7 {
		b.Bazel("build", "//hides:U").Fails("Val.vo, which Bazel is not watching", "bazel shutdown")
		b.Bazel("shutdown")
	}
	b.Rebuilds("//hides:U", "RocqCompile")
	install(t, libraries, "Held", "Deep/Val", "Definition n := 2.\n")
	b.Bazel("build", "//hides:U").Fails(`File "hides/U.v", line 2`)
}

func writeProgram(w *testkit.Workspace, file, text string) {
	w.Write(file, text)
	if err := os.Chmod(w.Path(file), 0o755); err != nil {
		w.T.Fatalf("%v", err)
	}
}

// The shim stays as it is, and reads elsewhere which compiler to start.
func compilerBehindAShim(t *testing.T, b *testkit.Bazel) {
	t.Cleanup(func() { b.Remove("shim") })
	machine, real := testkit.NewWorkspace(t), testkit.Find(t, "coqc")
	version, _, _ := strings.Cut(b.Run("coqc", "--print-version").Passes().Stdout, ".")
	writeProgram(machine, "shims/coqc", "#!/bin/sh\nexec \"$(cat '"+machine.Path("chosen")+"')\" \"$@\"\n")
	writeProgram(machine, "lenient", "#!/bin/sh\n[ \"$1\" != --print-version ] || exec echo "+version+".15.7 5.0.0\nexec "+real+" \"$@\" -type-in-type\n")
	machine.Write("chosen", machine.Path("lenient"))
	b.Write("shim/_CoqProject", "-Q . Shim\n")
	b.Write("shim/A.v", universeLoop)
	b.Nyala("gazelle").Passes()
	flag := "--repo_env=COQBIN=" + machine.Path("shims")
	b.Rebuilds(flag+" //shim:A", "RocqCompile", "A")
	b.Rebuilds(flag+" //shim:A", "RocqIdentify")
	machine.Write("chosen", real)
	b.Bazel("build", flag, "//shim:A").Fails(`File "shim/A.v", line 1`)
}

func gazelleSeesRepoEnv(t *testing.T, b *testkit.Bazel) {
	t.Cleanup(func() { b.Remove("env") })
	libraries := testkit.NewWorkspace(t)
	install(t, libraries, "Elsewhere", "Val", "")
	b.Write("env/_CoqProject", "-Q . Env\n")
	b.Write("env/U.v", "Require Elsewhere.Val.\n")
	b.Nyala("gazelle").Fails("no module Elsewhere.Val")
	b.Bazel("run", "--repo_env=COQPATH="+libraries.Dir, "//:gazelle", "--", "env").Passes("wrote env/BUILD.bazel")
}

// The module that registers it comes after Nyala.
func toolchainOfADependency(t *testing.T, b *testkit.Bazel) {
	prover := testkit.NewWorkspace(t)
	writeProgram(prover, "coqc", "#!/bin/sh\necho the registered compiler >&2\nexit 1\n")
	prover.Write("MODULE.bazel", "module(name = \"prover\")\nbazel_dep(name = \"nyala\")\nregister_toolchains(\"//:toolchain\")\n")
	prover.Write("BUILD.bazel", `load("@nyala//rules:rocq.bzl", "rocq_toolchain")
rocq_toolchain(name = "prover", compiler = "coqc")
toolchain(name = "toolchain", toolchain = ":prover", toolchain_type = "@nyala//rules:rocq_toolchain_type")
`)
	addToModule(t, b, "bazel_dep(name = \"prover\")\nlocal_path_override(module_name = \"prover\", path = %q)\n", prover.Dir)
	b.Bazel("build", "//even:Zero").Fails("the registered compiler")
	if used := b.Bazel("cquery", "deps(//even:Zero)").Passes().Stdout; strings.Contains(used, "nyala_rocq//") {
		t.Errorf("the installed compiler was looked at:\n%s", used)
	}
}

// Bazel 4 cannot watch a directory, and has no bzlmod.
func TestBazel4IsNeverGreenByMistake(t *testing.T) {
	if testkit.Need(t, "bazel", "coqc"); testkit.BazelMajor() >= 7 {
		t.Skip("this needs Bazel 4")
	}
	t.Parallel()
	b, libraries := testkit.NewBazel(t, testkit.NewWorkspace(t)), testkit.NewWorkspace(t)
	b.Env = []string{"COQPATH=" + libraries.Dir}
	runParts(t, b, []*testkit.Workspace{libraries}, []part{
		{"odd text", oddText}, // it allows less in the names of packages and of runfiles
		{"stale BUILD files", staleBuildFiles},
		{"a BUILD file in a library", func(t *testing.T, b *testkit.Bazel) { buildFileInALibrary(t, b, libraries) }},
		{"a shim", compilerBehindAShim},
		{"repo_env", gazelleSeesRepoEnv},
		{"a repository in WORKSPACE", repositoryInWorkspace},
	})
}

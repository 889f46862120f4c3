package e2e

import (
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// Each source compiles only under the name and with the flags that its own build gives it.
func TestRocqProjectsUnderBazel(t *testing.T) {
	testkit.Need(t, "coqc", "bazel")
	t.Parallel()
	const impredicative, inconsistent = "Definition T : Set := forall A : Set, A.\n", "Definition U := Type. Check U : U.\n"
	w := testkit.NewWorkspace(t)
	for file, text := range map[string]string{
		"two/.nyala":        "rocq_project_file First Second\n",
		"two/First":         "-R src Kit src/Base.v\n",
		"two/Second":        "-R src Kit src/Upper.v -arg -impredicative-set\n",
		"two/src/Base.v":    "Fail " + impredicative,
		"two/src/Upper.v":   "Require Base.\n" + impredicative,
		"dune/dune-project": "(lang dune 3.21)\n(using rocq 0.11)\n",
		"dune/dune": "(subdir a (rocq.theory (name A) (modules_flags (Loose (:standard -type-in-type)))))\n" +
			"(subdir b/c (rocq.theory (name C) (theories A) (flags :standard -impredicative-set)))\n",
		"dune/a/Loose.v":        inconsistent,
		"dune/a/Strict.v":       "Definition U := Type. Fail Check U : U.\n",
		"dune/b/c/User.v":       "Require A.Strict.\n" + impredicative,
		"each/_CoqProject":      "-Q . Each Plain.v Strong.v Wild.v\n",
		"each/Makefile.local":   "Strong.vo: COQFLAGS += -impredicative-set\n",
		"each/.nyala":           "rocq_file_flags W*.v -type-in-type\n",
		"each/Plain.v":          "Fail " + impredicative,
		"each/Strong.v":         impredicative,
		"each/Wild.v":           inconsistent,
		"above/_CoqProject":     "-R ../.. Top One.v Two.v\n",
		"above/One.v":           "",
		"above/Two.v":           "Require Top.ws.above.One.\n",
		"ready/_CoqProject":     "-Q _opam/Ext Ext -Q src W src/A.v\n",
		"next/_CoqProject":      "-Q . Next\n",
		"next/B.v":              "Require W.A.\n",
		"ready/src/A.v":         "Require Ext.Api.\nGoal Ext.Core.n = 1. reflexivity. Qed.\n",
		"ready/_opam/Ext/Api.v": "Require Ext.Core.\n",
	} {
		w.Write(file, text)
	}
	compileLibrary := func(core string) {
		w.Write("ready/_opam/Ext/Core.v", core)
		for _, file := range []string{"Core.v", "Api.v"} {
			w.Run("coqc", "-Q", "ready/_opam/Ext", "Ext", "ready/_opam/Ext/"+file).Passes()
		}
	}
	compileLibrary("Definition n := 1.\n")
	b := testkit.NewBazel(t, w)
	w.Nyala("gazelle").Passes()
	w.Nyala("gazelle", "-mode=diff").Passes()
	b.Rebuilds("//...", "RocqCompile", "Base", "Upper", "Loose", "Strict", "User", "Plain", "Strong", "Wild", "One", "Two", "A", "B")
	b.Bazel("test", "//two:all", "//above:all", "//ready:all").Passes()

	compileLibrary("Definition n := 2.\n")
	w.Write("each/Makefile.local", "")
	w.Nyala("gazelle").Passes()
	b.Bazel("build", "-k", "//...").Fails(`File "ready/src/A.v", line 2`, `File "each/Strong.v", line 1`)

	// Bazel cannot see what else lies above the workspace.
	w.Write("../Far.v", "")
	w.Run("coqc", "-R", "..", "Top", "../Far.v").Passes()
	w.Write("above/One.v", "Require Top.Far.\n")
	w.Nyala("gazelle").Fails("above/_CoqProject:1:4: error: the directory of Top lies outside the workspace")
}

package e2e

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// cutoffSources has each way in which an interface could be too little, or wrong. Base has the edits.
// The table of arities of seven looks like a source position that has no file.
var cutoffSources = map[string]string{
	"Base": `Axiom x : True.
Lemma l : True. Proof. exact I. Qed.
Lemma statement : 1 = 1. Proof. reflexivity. Qed.
Definition d : nat. Proof. exact 1. Defined.
Inductive seven := C0 | C1 (a : nat) | C2 (a b : nat) | C3 (a : nat) | C4 (a b : nat) | C5 (a : nat) | C6 (a b c : nat).
Module E. Ltac t := idtac. End E.
Module Type S. End S.
Module Type T. Declare Module X : S. End T.
`,
	"Middle": `Require Export Base.
Lemma m : True. Proof. exact l. Qed.
Definition last s := match s with C0 => 0 | C1 a | C3 a | C5 a => a | C2 _ b | C4 _ b => b | C6 _ _ c => c end.
`,
	"Top": `Require Import Middle.
Example one : d = 1 := eq_refl.
Example three : last (C6 1 2 3) = 3 := eq_refl.
Example by_vm : last (C4 1 2) = 2. Proof. vm_compute. reflexivity. Qed.
`,
	"Reader": "Require Import Middle.\nPrint Assumptions m.\n",
	"Leak":   "Require Import Base.\nModule Type U := T with Module X := E.\n",
}

var everyCutoffModule = []string{"Base", "Leak", "Middle", "Reader", "Top"}

// A cutoffEdit replaces some text of Base.
type cutoffEdit struct {
	name, old, text string
	// kept says that the interface stays, assumes what Reader then prints, and fault the message of a build that must fail.
	kept           bool
	assumes, fault string
}

var cutoffEdits = []cutoffEdit{
	{name: "a comment and layout", old: "Axiom x : True.", text: "(* A remark\n" + strings.Repeat("and more ", 40) + "*)\n\n  Axiom x :\n    True.", kept: true, assumes: "Closed under"},
	{name: "a proof that takes an axiom", old: "exact I. Qed.", text: "idtac; exact x. Qed.", kept: true, assumes: "x : True"},
	{name: "Admitted", old: "idtac; exact x. Qed.", text: "Admitted.", assumes: "l : True"},
	{name: "a statement", old: "1 = 1", text: "2 = 2", assumes: "l : True"},
	{name: "a Defined body", old: "exact 1.", text: "exact 2.", fault: `Top.v", line 2`},
}

func cutoffWorkspace(t *testing.T) *testkit.Workspace {
	testkit.Need(t, "coqc", "coq_makefile", "make")
	w := testkit.NewWorkspace(t)
	w.Write("_CoqProject", "-R . P\n"+strings.Join(everyCutoffModule, ".v\n")+".v\n")
	for name, text := range cutoffSources {
		w.Write(name+".v", text)
	}
	return w
}

// sameAsMake fails the test unless the objects in a directory of w are those that coq_makefile makes of its sources.
func sameAsMake(t *testing.T, w *testkit.Workspace, dir string) {
	t.Helper()
	made := cutoffWorkspace(t)
	for _, name := range everyCutoffModule {
		made.Write(name+".v", w.Read(name+".v"))
	}
	made.Run("coq_makefile", "-f", "_CoqProject", "-o", "Makefile").Passes()
	made.Run("make").Passes()
	for _, name := range everyCutoffModule {
		for _, file := range []string{name + ".vo", name + ".glob"} {
			if w.Read(dir+"/"+file) != made.Read(file) {
				t.Errorf("%s/%s is not make's", dir, file)
			}
		}
	}
}

const leakNote = "Leak.v: note: it takes a source position"

func TestRocqCutoffUnderNinja(t *testing.T) {
	testkit.Need(t, "ninja")
	t.Parallel()
	w := cutoffWorkspace(t)
	w.Nyala("build").Passes(leakNote, "Closed under")
	for _, e := range cutoffEdits {
		t.Log(e.name)
		w.Replace("Base.v", e.old, e.text)
		if result := w.Nyala("build"); e.fault != "" {
			result.Fails(e.fault)
		} else if e.kept {
			result.Passes(e.assumes).Ran("compile Base.v", "compile Leak.v", "compile Reader.v")
			sameAsMake(t, w, "nyala-out")
		} else {
			result.Passes(e.assumes).Ran("compile Base.v", "compile Leak.v", "compile Middle.v", "compile Reader.v", "compile Top.v")
		}
	}
}

func TestRocqCutoffUnderBazel(t *testing.T) {
	testkit.Need(t, "bazel")
	t.Parallel()
	w := cutoffWorkspace(t)
	b := testkit.NewBazel(t, w)
	cache := "--disk_cache=" + filepath.Join(b.Scratch, "cache")
	if served, _ := testkit.Has("nginx"); served {
		cache = "--remote_cache=" + testkit.RemoteCache(t)
	}
	b.Configure("build " + cache)
	w.Nyala("gazelle").Passes()
	// compiles builds, and holds the compiles that no cache spared against some modules.
	compiles := func(flags string, want ...string) *testkit.Result {
		t.Helper()
		result, actions := b.Actions("build", append(strings.Fields(flags), "//...")...)
		var ran []string
		for _, a := range actions {
			if a.Mnemonic == "RocqCompile" && !strings.Contains(a.Runner, "cache hit") {
				ran = append(ran, strings.TrimSuffix(filepath.Base(a.CommandArgs[3]), ".module.json"))
			}
		}
		if result.Passes(); !slices.Equal(slices.Sorted(slices.Values(ran)), want) {
			t.Fatalf("compiled %q, want %q: %s", ran, want, result)
		}
		return result
	}
	compiles("", everyCutoffModule...).Passes(leakNote)
	w.Replace("BUILD.bazel", `name = "p_test",`, `name = "p_test", allowed_axioms = ["P.Base.x"], forbid_axioms = True,`)
	for i, e := range cutoffEdits {
		t.Log(e.name)
		w.Replace("Base.v", e.old, e.text)
		switch {
		case e.fault != "":
			b.Bazel("build", "//...").Fails(e.fault)
			w.Replace("Base.v", e.text, e.old)
		case e.kept:
			if i == 0 {
				b.Bazel("clean").Passes() // which leaves only the cache
			}
			// Leak is compiled by the action that would link it.
			compiles("", "Base", "Reader").Passes(e.assumes)
			sameAsMake(t, w, "bazel-bin")
			b.Bazel("test", "//:p_test").Passes()
		default:
			compiles("", everyCutoffModule...).Passes(e.assumes)
			b.Bazel("test", "//:p_test").Fails("P.Base.l is assumed and not allowed")
		}
	}

	t.Log("a reader of proofs that its target does not declare")
	w.Replace("Base.v", "Admitted.", "exact I. Qed.")
	w.Replace("BUILD.bazel", "reads_proofs = True,", "")
	compiles("", everyCutoffModule...).Passes("Reader.v: note: it seems to read a proof", "rocq_reads_proofs Reader.v", "reads_proofs under Bazel", "Closed under")
	w.Replace("Base.v", "exact I. Qed.", "exact x. Qed.")
	compiles("", "Base").Passes("x : True")

	t.Log("a compile in the worker that outlives its build")
	interruptLink(t, b)

	t.Log("the flag, and a project that does not ask for cut-off")
	compiles("--@nyala//rules:rocq_cutoff=false", everyCutoffModule...)
	w.Replace("BUILD.bazel", "cutoff = True,", "")
	w.Replace("Base.v", "exact x. Qed.", "exact I. Qed.")
	compiles("", everyCutoffModule...)
}

// peek is a plugin that reads a proof at the end of the file, and lets no exception stop it.
const peek = `let () = Declaremods.append_end_library_hook @@ fun () -> Environ.fold_constants (fun c _ () ->
  if Names.Constant.to_string c = "P.Base.l" then
    match Global.body_of_constant Library.indirect_accessor c with
    | Some (body, _, _) -> print_endline (if Constr.isConst body then "by an axiom" else "by a constructor")
    | None | exception _ -> print_endline "unseen") (Global.env ()) ()
`

func TestRocqCutoffWithPlugins(t *testing.T) {
	testkit.Need(t, "coqc", "ninja", "ocamlfind", "ocamlopt")
	t.Parallel()
	w, plugins := testkit.NewWorkspace(t), testkit.NewWorkspace(t)
	core := "rocq-runtime.vernac"
	if plugins.Run("ocamlfind", "query", core).Code != 0 {
		core = "coq-core.vernac"
	}
	installPlugin(plugins, "idle", "", "let () = ()")
	installPlugin(plugins, "peek", "", "")
	plugins.Write("peek/peek.ml", peek)
	plugins.Run("ocamlfind", "ocamlopt", "-rectypes", "-thread", "-package", core, "-shared", "-o", "peek/peek.cmxs", "peek/peek.ml").Passes()
	w.Env = []string{"OCAMLPATH=" + plugins.Dir}
	w.Write("_CoqProject", "-R . P\n")
	w.Write("Base.v", "Declare ML Module \"idle.plugin\".\nAxiom x : True.\nLemma l : True. Proof. exact I. Qed.\nDefinition n := 2.\n")
	w.Write("User.v", "Require Base.\nGoal Base.n + 1 = 3. native_compute. reflexivity. Qed.\n")
	w.Write("Peek.v", "Require User.\nGoal True. idtac \"before the read\". Abort.\nDeclare ML Module \"peek.plugin\".\n")
	result := w.Nyala("build").Passes("Peek.v: note: it seems to read a proof", "by a constructor")
	if strings.Count(result.Stdout, "before the read") != 1 {
		t.Errorf("the first try's messages were not dropped: %s", result)
	}
	w.Replace("Base.v", "exact I", "exact x")
	w.Nyala("build").Passes("by an axiom").Ran("compile Base.v", "compile Peek.v")
}

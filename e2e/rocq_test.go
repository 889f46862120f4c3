package e2e

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/testkit"
)

func coqcDouble(t testing.TB) string { return testkit.Tool(t, "internal/testkit/doubles/coqc") }

func TestRocqCasesWithNoCompiler(t *testing.T) {
	testkit.Cases(t, "rocq", func(t *testing.T, w *testkit.Workspace, _ string) {
		w.Env = []string{"PATH="}
		w.Edges()
	})
}

func TestRocqGoldens(t *testing.T) {
	for name, dir := range map[string]string{
		"example": "examples/rocq", "load-forms": "testdata/cases/rocq/load-forms",
		"extra-dependency": "testdata/cases/rocq/extra-dependency", "unicode": "testdata/cases/rocq/bom-crlf-unicode",
		"grammar": "testdata/cases/rocq/project-file-grammar",
	} {
		t.Run(name, func(t *testing.T) {
			w := testkit.NewWorkspace(t, dir)
			w.Env = []string{testkit.Path(coqcDouble(t))}
			w.Write(".nyala", "# gazelle:rocq_unresolved ignore\n")
			w.Golden("rocq/" + name)
		})
	}
}

func TestRocqCasesUnderNinja(t *testing.T) {
	testkit.Need(t, "coqc", "ninja")
	testkit.Cases(t, "rocq", func(t *testing.T, w *testkit.Workspace, _ string) {
		w.Edges()
		outside := func(file string) bool { return !strings.HasPrefix(file, "nyala-out/") }
		before := w.Files(outside)
		if len(w.Nyala("build").Passes().Steps()) == 0 {
			t.Error("nothing was compiled")
		}
		w.Run("ninja", "-C", "nyala-out").Passes("no work to do")
		if !maps.Equal(before, w.Files(outside)) {
			t.Error("the source tree was written to")
		}
	})
}

func TestRocqScripts(t *testing.T) { testkit.Scripts(t, "testdata/rocq") }

// The example and all the cases share one server, whose start takes longer than they do.
func TestRocqUnderBazel(t *testing.T) {
	testkit.Need(t, "coqc", "bazel")
	t.Parallel()
	w := testkit.NewWorkspace(t, "examples/rocq")
	b := testkit.NewBazel(t, w)
	b.Bazel("run", "//:gazelle").Passes("wrote lists/theories/BUILD.bazel")
	b.Rebuilds("//...", "RocqCompile", "Append", "Reverse", "Palindrome", "Extract")
	if code := w.Read("bazel-bin/app/src/Extract.out/mirror.ml"); !strings.Contains(code, "let mirror") {
		t.Errorf("the extracted code is:\n%s", code)
	}
	b.Rebuilds("//...", "RocqCompile")

	// A new module leaves the others alone. Once required, it shadows the standard one, and must be in deps.
	w.Write("app/src/List.v", "Definition mine := 0.\n")
	w.Write("app/src/User.v", "Require List.\nCheck 0.\n")
	w.Replace("app/_CoqProject", "src/Extract.v", "src/Extract.v src/List.v src/User.v")
	w.Nyala("gazelle").Passes()
	b.Rebuilds("//...", "RocqCompile", "List", "User")
	w.Replace("app/src/BUILD.bazel", `deps = [":List"],`, "")
	b.Bazel("build", "//...").Fails("app/src/User.v:1:9: error: the deps of //app/src:User lack App.List", "run Gazelle")
	w.Nyala("gazelle").Passes()

	// Skipping proofs passes a false one, and every other way of building catches it.
	good := w.Read("lists/theories/Append.v")
	w.Write("lists/theories/Append.v", good+"Lemma wrong : 1 = 2. Proof. reflexivity. Qed.\n")
	b.Bazel("build", "//...").Fails(`File "lists/theories/Append.v", line 8`)
	b.Bazel("build", "--output_groups=vos", "//app/src:Palindrome").Passes()
	b.Bazel("build", "--output_groups=vok", "//app/src:Palindrome").Fails(`File "lists/theories/Append.v", line 8`)

	w.Write("lists/theories/Append.v", good+"Lemma later : 1 = 2. Proof. Admitted.\n")
	b.Bazel("test", "//lists:lists_test").Passes()
	w.Replace("lists/BUILD.bazel", `name = "lists_test",`, `name = "lists_test", forbid_axioms = True,`)
	b.Bazel("test", "//lists:lists_test").Fails("Lists.Append.later is assumed and not allowed")
	w.Replace("lists/BUILD.bazel", `forbid_axioms = True,`, `allowed_axioms = ["Lists.Append.later"],`)
	b.Bazel("test", "//lists:lists_test").Passes()
	b.Bazel("build", "--output_groups=coqchk,coqdoc,vok", "//lists").Passes()
	if page := w.Read("bazel-bin/lists/lists.html/Lists.Reverse.html"); !strings.Contains(page, "Lists.Append.html#app_nil") {
		t.Errorf("the page has no link to the other module:\n%s", page)
	}

	// The cases go one at a time: they share a prefix, so each would find the others' modules as installed ones.
	cases, err := filepath.Glob(testkit.Checkout("testdata", "cases", "rocq", "*"))
	if err != nil {
		t.Fatal(err)
	}
	for _, dir := range cases {
		name := filepath.Base(dir)
		if err := os.CopyFS(w.Path(name), os.DirFS(dir)); err != nil {
			t.Fatal(err)
		}
		w.Nyala("gazelle").Passes()
		result, actions := b.Actions("build", "//"+name+"/...")
		if result.Passes(); !slices.ContainsFunc(actions, func(a testkit.Action) bool { return a.Mnemonic == "RocqCompile" }) {
			t.Errorf("nothing of %s was compiled", name)
		}
		w.Remove(name)
	}
}

// renderRocq writes sentences that both the real compiler and its double understand.
func renderRocq(p *testkit.Project) map[string]string {
	files := map[string]string{}
	for _, pkg := range p.Packages {
		files[pkg.Dir+"/_CoqProject"] = "-Q . " + pkg.Root + "\n"
		if pkg.Flag {
			files[pkg.Dir+"/_CoqProject"] += "-arg -indices-matter\n"
		}
	}
	root := func(name string) string {
		if m := p.Find(name); m != nil {
			return p.Packages[m.Package].Root
		}
		return p.Packages[0].Root
	}
	proofs := []string{"exact I", "exact ((fun x => x) I)", "exact (let x := I in x)"}
	for _, m := range p.Modules {
		var text strings.Builder
		// A Body moves all else. Of that, Coq 8 keeps only the position of the tactic.
		text.WriteString(strings.Repeat("(* A remark. *)\n", m.Body) + "Ltac t := idtac.\n")
		for _, name := range m.Imports {
			fmt.Fprintf(&text, "From %s Require %s.\n", root(name), name)
		}
		fmt.Fprintf(&text, "Definition v := %d.\n", m.Value)
		for _, name := range slices.Sorted(maps.Keys(m.Claims)) {
			fmt.Fprintf(&text, "Goal %s.%s.v = %d. reflexivity. Abort.\n", root(name), name, m.Claims[name])
		}
		if strings.HasSuffix(m.Name, "5") {
			text.WriteString("Print v.\n")
		}
		if m.Broken {
			text.WriteString("Broken.\n")
		}
		fmt.Fprintf(&text, "Lemma l : True. Proof. %s. Qed.\n", proofs[m.Body])
		files[p.Packages[m.Package].Dir+"/"+m.Name+".v"] = text.String()
	}
	return files
}

// Some modules also use an installed library, and some a plugin. Both are replaced now and then, under their old dates.
func TestRocqIncrementalEqualsClean(t *testing.T) {
	double := coqcDouble(t)
	render := func(p *testkit.Project) map[string]string {
		files := renderRocq(p)
		for file := range files {
			if strings.HasSuffix(file, "2.v") {
				files[file] += "From Ext Require Lib.\nGoal Ext.Lib.v = 0. reflexivity. Abort.\n"
			} else if strings.HasSuffix(file, "4.v") {
				files[file] += "Declare ML Module \"gadget.plugin\".\n"
			}
		}
		return files
	}
	install := func(w *testkit.Workspace, dir string, p *testkit.Project) {
		lib := &testkit.Workspace{T: w.T, Dir: dir}
		lib.Write("Ext/Lib.v", fmt.Sprintf("Definition v := %d.\n", p.Library))
		lib.Run(filepath.Join(double, "coqc"), "-Q", "Ext", "Ext", "Ext/Lib.v").Passes()
		lib.Write("gadget/META", "package \"plugin\" (plugin(native) = \"plugin.cmxs\")\n")
		lib.Write("gadget/plugin.cmxs", fmt.Sprint(p.Plugin))
		for _, file := range []string{"Ext/Lib.vo", "gadget/plugin.cmxs"} {
			if err := os.Chtimes(lib.Path(file), time.Unix(1e9, 0), time.Unix(1e9, 0)); err != nil {
				w.T.Fatalf("%v", err)
			}
		}
	}
	testkit.Incremental(t, testkit.Dialect{
		Render: render, Install: install, PackageFile: "_CoqProject", Restless: true, Projects: 4, Edits: 12,
		Env: []string{testkit.Path(double), "COQPATH=$NYALA_INSTALLED", "OCAMLPATH=$NYALA_INSTALLED"},
	})
}

func TestRocqIncrementalEqualsCleanWithTheRealCompiler(t *testing.T) {
	testkit.Need(t, "coqc")
	testkit.Incremental(t, testkit.Dialect{Render: renderRocq, PackageFile: "_CoqProject", Restless: true, Projects: 1, Edits: 8})
}

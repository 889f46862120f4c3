package e2e

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/atomicfile"
	"github.com/nyala/nyala/internal/testkit"
)

// The directories even and odd import each other, though no files do. Another project imports one of them.
func onlyImportersAreRebuilt(_ *testing.T, b *testkit.Bazel) {
	b.Write("user/_CoqProject", "-Q . User\n")
	b.Write("user/OfZero.v", "Require Smoke.even.Zero.\n")
	b.Write("user/OfOne.v", "Require Smoke.odd.One.\n")
	b.Nyala("gazelle").Passes()
	b.Rebuilds("//...", "RocqCompile", "OfZero", "OfOne")
	b.Write("odd/One.v", b.Read("odd/One.v")+"Definition uno := one.\n")
	b.Rebuilds("//...", "RocqCompile", "One", "Two", "OfOne")
}

func generatedSource(_ *testing.T, b *testkit.Bazel) {
	b.Write("made/_CoqProject", "-Q . Made\n")
	b.Write("made/BUILD.bazel", `genrule(name = "write", outs = ["Table.v"], cmd = "echo 'Require Made.Base. Definition n := Base.b.' >$@")`+"\n")
	b.Write("made/Base.v", "Definition b := 7.\n")
	b.Write("made/Reader.v", "Require Made.Table.\nGoal Table.n = 7. reflexivity. Qed.\n")
	b.Nyala("gazelle").Passes()
	b.Bazel("build", "//made:Reader").Fails("made/Table.v:1:9: error: no module Made.Base among the deps of //made:Table", `"# keep"`)
	b.Replace("made/BUILD.bazel", `src = "Table.v",`, "src = \"Table.v\",\ndeps = [\":Base\"],  # keep")
	b.Nyala("gazelle").Passes()
	b.Bazel("test", "//made:made_test").Passes()
}

// install compiles a module into a directory of libraries, with an old date, as a package manager leaves it.
func install(t *testing.T, libraries *testkit.Workspace, library, module, text string) {
	t.Helper()
	stem := library + "/" + module
	libraries.Write(stem+".v", text)
	libraries.Run("coqc", "-q", "-Q", library, library, stem+".v").Passes()
	if old := time.Unix(1e9, 0); os.Chtimes(libraries.Path(stem+".vo"), old, old) != nil {
		t.Fatal("cannot date the object")
	}
}

// installPlugin compiles a findlib package into a directory of them.
func installPlugin(packages *testkit.Workspace, name, requires, code string) {
	stem := name + "/" + name
	packages.Write(stem+".ml", code+"\n")
	packages.Write(name+"/META", fmt.Sprintf("requires = %q\nplugin(native) = %q\npackage \"plugin\" (requires = %q)\n", requires, name+".cmxs", name))
	packages.Run("ocamlopt", "-shared", "-o", stem+".cmxs", stem+".ml").Passes()
}

// An installed library loads a plugin, which requires the package that is replaced. B and C load it only through A, whose object stays.
func installedPlugins(t *testing.T, b *testkit.Bazel, libraries, plugins *testkit.Workspace) {
	install(t, libraries, "Gadget", "Loader", "Declare ML Module \"gadget.plugin\".\n")
	b.Write("loads/_CoqProject", "-Q . Loads\nA.v\nB.v\nC.v\nNeither.v\n")
	b.Write("loads/BUILD.bazel", `rocq_library(name = "pages", deps = [":Neither"], coqdoc_flags = ["--with-header", "head.html"], coqdoc_data = ["head.html"])`+"\n")
	b.Write("loads/head.html", "<html><body>own banner\n")
	b.Write("loads/A.v", "Require Gadget.Loader.\n")
	b.Write("loads/B.v", "Require Loads.A.\n")
	b.Write("loads/C.v", "Require Loads.B.\n")
	b.Write("loads/Neither.v", "")
	b.Nyala("gazelle").Passes()
	b.Rebuilds("//loads", "RocqCompile", "A", "B", "C", "Neither")
	installPlugin(plugins, "engine", "", "let () = print_newline ()")
	b.Rebuilds("//loads", "RocqCompile", "A", "B", "C")
	b.Bazel("build", "--output_groups=coqdoc", "//loads:pages").Passes()
	if page := b.Read("bazel-bin/loads/pages.html/Loads.Neither.html"); !strings.Contains(page, "own banner") {
		t.Errorf("the page lacks its header:\n%s", page)
	}
	libraries.Remove("Gadget")
	b.Remove("loads")
}

func installedLibraries(t *testing.T, b *testkit.Bazel, libraries *testkit.Workspace) {
	install(t, libraries, "Sums", "S", "Definition n := 1.\n")
	install(t, libraries, "Sets", "T", "Definition n := 1.\n")
	libraries.Write("Sets/Snippet.v", "Definition loaded := 1.\n")
	b.Write("uses/_CoqProject", "-Q . Uses\n")
	b.Write("uses/OfSums.v", "Require Sums.S.\nGoal S.n < 3. repeat constructor. Qed.\n")
	b.Write("uses/OfSets.v", "Require Sets.T.\n")
	b.Write("uses/Loader.v", "Load Snippet.\nGoal loaded = 1. reflexivity. Qed.\n")
	b.Write("uses/Neither.v", "")
	b.Nyala("gazelle").Passes()
	b.Rebuilds("//uses", "RocqCompile", "OfSums", "OfSets", "Loader", "Neither")

	install(t, libraries, "Sums", "S", "Definition n := 2.\n")
	b.Rebuilds("//uses", "RocqCompile", "OfSums")
	libraries.Write("Sets/Snippet.v", "Definition loaded := 2.\n")
	b.Bazel("build", "//uses").Fails(`File "uses/Loader.v", line 2`)
	libraries.Remove("Sums")
	b.Bazel("build", "//uses:OfSums").Fails("no module Sums.S among the deps of //uses:OfSums or the installed libraries")
	b.Remove("uses")
}

// A library of the same name is installed, and must never stand in for the repository.
func anotherRepository(t *testing.T, b *testkit.Bazel, libraries *testkit.Workspace) {
	install(t, libraries, "Ext", "Top", "Definition origin := 0.\n")
	ext := testkit.NewWorkspace(t)
	ext.Write("MODULE.bazel", "module(name = \"ext\")\nbazel_dep(name = \"nyala\")\n")
	ext.Write("_CoqProject", "-Q theories Ext\n")
	ext.Write("theories/Top.v", "Require Ext.Deep.Low.\nDefinition origin := Low.low.\n")
	ext.Write("theories/Deep/Low.v", "Definition low := 5.\n")
	ext.Nyala("gazelle").Passes()
	addToModule(t, b, "bazel_dep(name = \"ext\")\nlocal_path_override(module_name = \"ext\", path = %q)\n", ext.Dir)
	t.Cleanup(func() { b.Remove("client") })

	b.Write("client/_CoqProject", "-Q . Client\n")
	b.Write("client/BUILD.bazel", "# gazelle:rocq_prefix Ext @ext//theories\n")
	b.Write("client/ByPath.v", "From Ext Require Top.\nGoal Top.origin = 5. reflexivity. Qed.\n")
	b.Write("client/whole/BUILD.bazel", "# gazelle:rocq_prefix Ext @ext//:ext\n")
	b.Write("client/whole/ByLibrary.v", "From Ext Require Low.\nCheck Low.low.\n")
	b.Nyala("gazelle").Passes()
	b.Bazel("test", "//client:client_test").Passes()

	b.Write("client/ByPath.v", "From Ext Require Top.\n")
	b.Replace("client/BUILD.bazel", `deps = ["@ext//theories:Top"],`, "")
	b.Bazel("build", "//client:ByPath").Fails("client/ByPath.v:1:18: error: the deps of //client:ByPath have no module that Top under Ext can mean", "run Gazelle")
	b.Replace("client/BUILD.bazel", `overridden = ["Ext.Top"],`, "")
	b.Bazel("build", "//client:ByPath").Fails("the deps of //client:ByPath lack Ext.Top", "run Gazelle")
}

func oddText(t *testing.T, b *testkit.Bazel) {
	t.Cleanup(func() { b.Remove("text") })
	const odd = `-odd a  b $HOME $(c) #:é→à'`
	b.Write("text/flag/_CoqProject", "-Q . Flag\n")
	b.Write("text/flag/.nyala", `rocq_flags "`+odd+`"'"\n'`+"\n")
	b.Write("text/flag/F.v", "")
	var user strings.Builder
	for i, dir := range []string{"a b", "$(a)", "a#b", "a'b", `a"b`, "-a", "é→à", "@a", "a%20b", "a*[b]"} {
		b.Write("text/in/"+dir+"/_CoqProject", fmt.Sprintf("-Q . Odd%d\n", i))
		b.Write("text/in/"+dir+"/Été'.v", "Load \"./"+strings.ReplaceAll(dir, `"`, `""`)+".v\".\nCheck n.\n")
		b.Write("text/in/"+dir+"/"+dir+".v", "Definition n := 0.\n")
		b.Replace("text/in/"+dir+"/_CoqProject", "\n", "\nÉté'.v\n")
		fmt.Fprintf(&user, "Require Odd%d.Été'.\n", i)
	}
	b.Write("text/in/_CoqProject", "-Q . All\nUser.v\n")
	b.Write("text/in/User.v", user.String())
	b.Nyala("gazelle").Passes()
	b.Nyala("gazelle", "-mode=diff").Passes()
	if b.Major >= 7 {
		b.Bazel("test", "//text/in:all_test").Passes()
	} else {
		// Bazel 4 refuses a space in the path of a test's file.
		b.Bazel("build", "--output_groups=coqchk", "//text/in:all_rocq").Passes()
	}
	// The compiler repeats a flag that it does not know.
	b.Bazel("build", "//text/flag:F").Fails(odd + `"\n`)
}

const proverBuild = `load("@nyala//rules:rocq.bzl", "rocq_toolchain")

rocq_toolchain(
    name = "prover",
    compiler = "bin/coqc",
    env = {"ROCQLIB": "{repository}/prover/lib/coq", "COQLIB": "{repository}/prover/lib/coq"},
    files = ["bin/coqchk"] + glob(["lib/coq/**/*.vo", "lib/*/META", "lib/*/rocqworker", "lib/*/plugins/**/*.cmxs"]),
)

toolchain(name = "toolchain", toolchain = ":prover", toolchain_type = "@nyala//rules:rocq_toolchain_type")
`

// The toolchain is a copy of the installed compiler, with only its core library and one of its own.
func toolchainByLabel(t *testing.T, b *testkit.Bazel) {
	for _, tool := range []string{"coqc", "coqchk"} {
		installed, err := exec.LookPath(tool)
		if err = errors.Join(err, atomicfile.Copy(installed, b.Path("prover/bin/"+tool))); err != nil {
			t.Fatal(err)
		}
	}
	dirs := regexp.MustCompile(`COQLIB=(.*)\nCOQCORELIB=(.*)`).FindStringSubmatch(b.Run("coqc", "-config").Passes().Stdout)
	if err := errors.Join(
		os.CopyFS(b.Path("prover/lib/coq/theories"), os.DirFS(filepath.Join(dirs[1], "theories"))),
		os.Symlink(dirs[2], b.Path("prover/lib/"+filepath.Base(dirs[2]))),
	); err != nil {
		t.Fatal(err)
	}
	install(t, &testkit.Workspace{T: t, Dir: b.Path("prover/lib/coq/user-contrib")}, "Only", "Here", "Definition n := 1.\n")
	b.Write("prover/BUILD.bazel", "# gazelle:rocq_enabled false\n"+proverBuild)
	b.Write("sealed/_CoqProject", "-Q . Sealed\n")
	b.Write("sealed/.nyala", "rocq_unresolved ignore\n")
	b.Write("sealed/In.v", "Require Only.Here.\nGoal Here.n = 1. reflexivity. Qed.\n")
	b.Write("sealed/Out.v", "Require Ltac2.Init.\n")
	b.Write("sealed/BUILD.bazel", `rocq_test(name = "check", deps = [":In"], forbid_axioms = True)`+"\n")
	b.Nyala("gazelle").Passes()

	const use = "--extra_toolchains=//prover:toolchain"
	b.Bazel("test", use, "//sealed:check").Passes()
	b.Bazel("build", use, "//sealed:Out").Fails("no module Ltac2.Init")
	if record := b.Read("bazel-bin/sealed/In.installation.json"); strings.Contains(record, b.Dir) || strings.Contains(record, b.Scratch) {
		t.Errorf("the record holds a path of this checkout: %s", record)
	}
	b.Write("prover/bin/coqc", b.Read("prover/bin/coqc")+"# A new version.\n")
	b.Rebuilds(use+" //sealed:In", "RocqCompile", "In")
}

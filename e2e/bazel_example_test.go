package e2e

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// copyMonorepo lays the example out in a workspace, with its library beside it.
func copyMonorepo(t *testing.T) *testkit.Workspace {
	w := testkit.NewWorkspace(t, "examples", "monorepo")
	if err := testkit.CopySources(w.Path("../rocq/lists"), testkit.Checkout("examples", "rocq", "lists")); err != nil {
		t.Fatal(err)
	}
	w.Replace("MODULE.bazel", `"../.."`, fmt.Sprintf("%q", testkit.Checkout()))
	return w
}

// The Go half of the example takes minutes to build, and is left to TestBazelComposition.
func TestBazelExample(t *testing.T) {
	needBazel7(t)
	w := copyMonorepo(t)
	w.Write("BUILD", w.Read("BUILD")+"\nload(\"@nyala//rules:gazelle.bzl\", \"nyala_gazelle\")\n\nnyala_gazelle(name = \"alone\")\n")
	b := testkit.StartBazel(t, w)
	b.Rehearse()
	w.Nyala("gazelle").Fails("MODULE.bazel:", "error: Bazel has not fetched @lists")
	b.Bazel("run", "//:alone").Passes("wrote mirror/BUILD.bazel")
	if text := w.Read("mirror/BUILD.bazel"); !strings.Contains(text, `deps = ["@lists//theories:Reverse"]`) {
		t.Fatalf("the import was not resolved:\n%s", text)
	}
	w.Nyala("gazelle", "-mode=diff").Passes()
	b.Rebuilds("//mirror:all", "RocqCompile", "Append", "Reverse", "Model", "Palindrome")
	b.Bazel("test", "//:build_files_test", "//mirror:all").Passes("2 tests pass")
	runParts(t, b, nil, []part{
		{"a new module", newModule},
		{"an edit to the library", editedLibrary},
		{"an editor", editor},
		{"labels of outputs", labelsOfOutputs},
		{"path mapping", pathMapping},
		{"archives and git", archivesAndGit},
		{"a toolchain from a prefix", toolchainFromAPrefix},
		{"remote execution", remoteExecution},
	})
}

// mnemonics counts the actions of each kind.
func mnemonics(actions []testkit.Action) map[string]int {
	counts := map[string]int{}
	for _, a := range actions {
		counts[a.Mnemonic]++
	}
	return counts
}

func newModule(t *testing.T, b *testkit.Bazel) {
	t.Cleanup(func() { b.Remove("mirror/more"); b.Nyala("gazelle").Passes() })
	b.Write("mirror/more/First.v", "Require Mirror.Model.\n")
	b.Write("mirror/more/BUILD.bazel", "# gazelle:rocq_heavy First.v\n")
	b.Nyala("gazelle").Passes()
	b.Rebuilds("//mirror/...", "RocqCompile", "First")
	top := b.Read("mirror/BUILD.bazel")
	b.Write("mirror/more/Leaf.v", "Require Mirror.Model.\n")
	b.Nyala("gazelle").Passes("wrote mirror/more/BUILD.bazel")
	if b.Read("mirror/BUILD.bazel") != top || strings.Count(b.Read("mirror/more/BUILD.bazel"), "heavy = True") != 1 {
		t.Errorf("the project's own file has changed, or not one module is heavy:\n%v", b.BuildFiles())
	}
	result, actions := b.Actions("build", "//mirror/...")
	if result.Passes(); !maps.Equal(mnemonics(actions), map[string]int{"RocqNamesakes": 1, "RocqVerify": 1, "RocqCompile": 1, "RocqLink": 1}) {
		t.Errorf("it ran %v", mnemonics(actions))
	}
	for _, a := range actions {
		if (a.Runner == "worker") == (a.Mnemonic == "RocqCompile") {
			t.Errorf("%s ran in %s", a.Mnemonic, a.Runner)
		}
	}
}

func editedLibrary(t *testing.T, b *testkit.Bazel) {
	const source = "../rocq/lists/theories/Reverse.v"
	good := b.Read(source)
	t.Cleanup(func() { b.Write(source, good) })
	b.Replace(source, "Theorem reverse_twice", "Theorem renamed")
	b.Bazel("build", "//mirror:all").Fails(`File "mirror/Palindrome.v"`, "reverse_twice")
	if written := (&testkit.Workspace{T: t, Dir: b.Path("../rocq")}).BuildFiles(); len(written) > 0 {
		t.Errorf("the library's own directory got %v", written)
	}
}

// The compiler, started as an editor starts it, stands in for one.
func editor(t *testing.T, b *testkit.Bazel) {
	t.Cleanup(func() { b.Remove("edit"); b.Remove("mirror/Model.vo") })
	b.Write("edit/BUILD.bazel", "load(\"@nyala//rules:rocq.bzl\", \"rocq_editor\")\nrocq_editor(name = \"edit\", deps = [\"//mirror:Model\"])\n")
	open := []string{"coqc", "-Q", "mirror", "Mirror", "-noglob", "-o", filepath.Join(t.TempDir(), "Palindrome.vo"), "mirror/Palindrome.v"}
	b.Run(open[0], open[1:]...).Fails()
	b.Bazel(append([]string{"run", "//edit", "--"}, open...)...).Passes()
	b.Run("sh", append([]string{"-c", b.Bazel("run", "//edit").Passes().Stdout + `exec "$@"`, "sh"}, open...)...).Passes()
}

func labelsOfOutputs(t *testing.T, b *testkit.Bazel) {
	t.Cleanup(func() { b.Remove("code") })
	b.Write("code/_CoqProject", "-Q . Code\n")
	b.Write("code/Out.v", "Require Extraction Mirror.Model.\nExtraction \"mirror.ml\" Model.mirror.\n")
	b.Write("code/BUILD.bazel", `load("@nyala//rules:rocq.bzl", "rocq_emitted_files")
rocq_emitted_files(name = "ocaml", module = ":Out", outs = ["mirror.ml"])
rocq_emitted_files(name = "wrong", module = ":Out", outs = ["other.ml"])
genrule(name = "use", srcs = ["mirror.ml", "//mirror:Model.vo"], outs = ["used"], cmd = "test -s $(location //mirror:Model.vo) && grep 'let mirror' $(location mirror.ml) >$@")
`)
	b.Nyala("gazelle").Passes()
	b.Bazel("build", "//code:use").Passes()
	b.Bazel("build", "//code:other.ml").Fails("//code:Out did not write other.ml", "it wrote: mirror.ml mirror.mli")
}

func pathMapping(t *testing.T, b *testkit.Bazel) {
	flags := []string{"--disk_cache=" + t.TempDir(), "--experimental_output_paths=strip", "//mirror:all"}
	b.Bazel(append([]string{"test", "-c", "dbg"}, flags...)...).Passes()
	result, actions := b.Actions("build", append([]string{"-c", "opt"}, flags...)...)
	if result.Passes(); mnemonics(actions)["RocqCompile"] != 4 {
		t.Errorf("it needed %v", mnemonics(actions))
	}
	for _, a := range actions {
		if a.Runner != "disk cache hit" && (a.Runner != "worker" || a.Mnemonic == "RocqCompile") {
			t.Errorf("%s ran again, in %s", a.Mnemonic, a.Runner)
		}
	}
}

// pack writes a project, and returns the attributes that take it from an archive.
func pack(t *testing.T, b *testkit.Bazel, name string, files map[string]string) string {
	w := testkit.NewWorkspace(t)
	for file, text := range files {
		w.Write(name+"-1.0/"+file, text)
	}
	w.Run("tar", "czf", name+".tar.gz", name+"-1.0").Passes()
	b.Configure("common --distdir=" + w.Dir)
	return fmt.Sprintf("urls = [%q], sha256 = \"%x\", strip_prefix = \"%s-1.0\"", "file://"+w.Path(name+".tar.gz"), sha256.Sum256([]byte(w.Read(name+".tar.gz"))), name)
}

var sums = map[string]string{
	"_CoqProject": "-R src Sums\n", "src/Deep/Two.v": "Definition two := 3.\n", "src/Four.v": "Require Import Two.\nDefinition four := two + two.\n",
	"old/_CoqProject": "-Q . Old\n", "old/Loop.v": "Require Old.Loop.\n",
}

const sumsPatch = "--- a/src/Deep/Two.v\n+++ b/src/Deep/Two.v\n@@ -1 +1 @@\n-Definition two := 3.\n+Definition two := 2.\n"

func archivesAndGit(t *testing.T, b *testkit.Bazel) {
	testkit.Need(t, "git")
	rc := b.Read(".bazelrc")
	t.Cleanup(func() { b.Remove("user"); b.Write(".bazelrc", rc) })
	git := testkit.NewWorkspace(t)
	git.Write("_CoqProject", "-Q . Upper\n")
	git.Write("Eight.v", "From Sums Require Import Four.\nDefinition eight := four + four.\n")
	commit := git.Commit()
	git.Write("Eight.v", "A later commit.\n")
	git.Commit()
	b.Write("user/BUILD.bazel", "")
	b.Write("user/two.patch", sumsPatch)
	b.Write("user/_CoqProject", "-Q . User\n")
	b.Write("user/Proof.v", "From Sums Require Two.\nRequire Upper.Eight.\nGoal Eight.eight = 4 * Two.two /\\ Two.two = 2. split; reflexivity. Qed.\n")
	b.Write("user/lambdapi.pkg", "package_name = user\nroot_path = user\n")
	b.Write("user/claim.lp", "require demo.logic.equality;\n")
	addToModule(t, b, `nyala.rocq_repository(name = "sums", %s, patches = ["//user:two.patch"], directives = [])
nyala.rocq_repository(name = "upper", remote = %q, commit = %q, deps = ["sums"])
nyala.lambdapi_repository(name = "logic", path = %q)
use_repo(nyala, "logic", "sums", "upper")
`, pack(t, b, "sums", sums), "file://"+git.Dir, commit, testkit.Checkout("examples", "lambdapi", "logic"))
	b.Bazel("build", "@sums//:all").Fails("old/Loop.v:1:9: error", "exclude PATH")
	b.Replace("MODULE.bazel", "directives = []", `directives = ["gazelle:exclude old"]`)
	b.Bazel("run", "//:alone").Passes("wrote user/BUILD.bazel")
	checker := "--repo_env=" + testkit.Path(lambdapiDouble(t))
	b.Rebuilds(checker+" //user:claim", "LambdapiCheck", "prop", "equality", "claim")
	b.Bazel("test", "//user:all", checker).Passes("1 test passes")
}

// Without bzlmod, Gazelle's target names the repository.
func repositoryInWorkspace(t *testing.T, b *testkit.Bazel) {
	library := testkit.NewWorkspace(t, "examples", "rocq", "lists")
	b.Write("WORKSPACE", b.Read("WORKSPACE")+fmt.Sprintf("load(\"@nyala//rules:repositories.bzl\", \"rocq_repository\")\nrocq_repository(name = \"lists\", path = %q)\n", library.Dir))
	b.Replace("BUILD.bazel", `name = "gazelle"`, `name = "gazelle", repositories = ["lists"]`)
	b.Write("user/_CoqProject", "-Q . User\n")
	b.Write("user/U.v", "From Lists Require Import Reverse.\nCheck reverse_twice.\n")
	b.Bazel("run", "//:gazelle").Passes("wrote user/BUILD.bazel")
	b.Rebuilds("//user", "RocqCompile", "Append", "Reverse", "U")
	library.Replace("theories/Reverse.v", "Theorem reverse_twice", "Theorem renamed")
	b.Bazel("build", "//user").Fails(`File "user/U.v", line 2`)
}

// useHermeticRocq registers the installed compiler as a toolchain by label, with none of the libraries of user-contrib.
func useHermeticRocq(t *testing.T, b *testkit.Bazel) {
	addToModule(t, b, "nyala.rocq_toolchain(name = \"rocq\", prefix = %q, libraries = [])\nuse_repo(nyala, \"rocq\")\nregister_toolchains(\"@rocq//:all\")\n",
		filepath.Dir(filepath.Dir(testkit.Find(t, "coqc"))))
}

func toolchainFromAPrefix(t *testing.T, b *testkit.Bazel) {
	t.Cleanup(func() { b.Remove("out") })
	useHermeticRocq(t, b)
	b.Bazel("test", "//:build_files_test", "//mirror:all").Passes("2 tests pass")
	if record := b.Read("bazel-bin/mirror/Model.installation.json"); strings.Contains(record, b.Scratch) || !strings.Contains(record, `"coqc":["external/`) {
		t.Errorf("the compiler is not an input, or its path is this checkout's: %s", record)
	}
	// Gazelle sees what the toolchain has, and not what the machine has.
	b.Write("out/_CoqProject", "-Q . Out\n")
	b.Write("out/A.v", "Require Ltac2.Init.\n")
	b.Bazel("run", "//:alone").Fails("no module Ltac2.Init")
	b.Nyala("gazelle", "out").Passes()
}

func remoteExecution(t *testing.T, b *testkit.Bazel) {
	worker := testkit.StartWorker(t)
	remote := strings.Fields(worker.Flags())
	// builds returns how many actions of each kind ran. All must have done so on the worker.
	builds := func(command string, args ...string) map[string]int {
		result, actions := b.Actions(command, slices.Concat(remote, args)...)
		result.Passes()
		for _, a := range actions {
			if a.Runner != "remote" && a.Runner != "remote cache hit" {
				b.T.Fatalf("%s ran in %s", a.Mnemonic, a.Runner)
			}
		}
		return mnemonics(slices.DeleteFunc(actions, func(a testkit.Action) bool { return a.Runner != "remote" }))
	}
	runParts(t, b, nil, []part{{"a worker with no Rocq", func(t *testing.T, b *testkit.Bazel) {
		hidden := map[string]string{filepath.Dir(strings.TrimRight(b.Run("coqc", "-where").Passes().Stdout, "/\n")): "", "/etc/ocamlfind.conf": ""}
		for _, tool := range []string{"coqc", "coqchk", "ocamlfind", "rocq", "rocqchk"} {
			if found, _ := testkit.Has(tool); found {
				hidden[testkit.Find(t, tool)] = ""
			}
		}
		worker.Sees(hidden)
		b.Bazel("clean").Passes()
		b.Bazel(slices.Concat([]string{"build", "//mirror:Palindrome"}, remote)...).Fails("this worker's installation differs")
		useHermeticRocq(t, b)
		want := map[string]int{"RocqIdentify": 1, "RocqNamesakes": 2, "RocqVerify": 4, "RocqCompile": 4, "RocqLink": 3}
		if ran := builds("build", "--remote_download_toplevel", "//mirror:Palindrome"); !maps.Equal(ran, want) {
			t.Errorf("the worker ran %v, want %v", ran, want)
		}
		if objects, _ := filepath.Glob(b.Path("bazel-bin/mirror/*vo")); !slices.Equal(objects, []string{b.Path("bazel-bin/mirror/Palindrome.vo")}) {
			t.Errorf("Bazel downloaded %q", objects)
		}
		if ran := builds("test", "//mirror:all"); !maps.Equal(ran, map[string]int{"TestRunner": 1}) {
			t.Errorf("the test ran as %v", ran)
		}
	}}, {"a worker that lags behind", func(t *testing.T, b *testkit.Bazel) {
		t.Cleanup(func() { b.Remove("lag"); b.Env = nil })
		libraries, older := testkit.NewWorkspace(t), testkit.NewWorkspace(t)
		install(t, libraries, "Dep", "Val", "Definition n := 2.\n")
		install(t, older, "Dep", "Val", "Definition n := 1.\n")
		b.Env = []string{"COQPATH=" + libraries.Dir}
		b.Write("lag/_CoqProject", "-Q . Lag\n")
		b.Write("lag/Apart.v", "")
		b.Write("lag/False.v", "Require Dep.Val.\nGoal Val.n = 1. reflexivity. Qed.\n")
		b.Nyala("gazelle").Passes()
		refused := func(target string, texts ...string) {
			t.Helper()
			b.Bazel(slices.Concat([]string{"build", target}, remote)...).Fails(texts...)
		}
		const differs = "this worker's installation differs from the one in the action's key: "
		lagging := map[string]string{libraries.Dir: older.Dir}
		worker.Sees(lagging)
		refused("//lag:False", "RocqIdentify", differs+libraries.Path("Dep/Val."))

		// In a farm, each action may meet another worker.
		worker.Sees(nil)
		builds("build", "//lag:Apart")
		worker.Sees(lagging)
		refused("//lag:False", "RocqVerify", differs+"the library Dep")
		worker.Sees(nil)
		refused("//lag:False", `File "lag/False.v", line 2`)
		worker.Sees(lagging)
		refused("//lag:False", "RocqCompile", differs+"the library Dep")
		b.Write("lag/Apart.v", "Check 0.\n")
		builds("build", "//lag:Apart")

		compiler := testkit.Find(t, "coqc")
		program, err := os.ReadFile(compiler)
		if err != nil {
			t.Fatal(err)
		}
		writeProgram(older, "coqc", string(program)+"An older build.\n")
		worker.Sees(map[string]string{compiler: older.Path("coqc")})
		b.Write("lag/Apart.v", "Check 1.\n")
		refused("//lag:Apart", differs+"the compiler")
	}}})
}

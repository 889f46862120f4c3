package e2e

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

func lambdapiDouble(t testing.TB) string { return testkit.Tool(t, "internal/testkit/doubles/lambdapi") }

// withEachLambdapi runs a test with the double, and with the real checker. The directory bin holds the one to use.
func withEachLambdapi(t *testing.T, test func(t *testing.T, bin string)) {
	t.Run("double", func(t *testing.T) { test(t, lambdapiDouble(t)) })
	t.Run("real", func(t *testing.T) { test(t, realLambdapi(t)) })
}

func realLambdapi(t *testing.T) (bin string) {
	testkit.Need(t, "lambdapi")
	tool, _ := exec.LookPath("lambdapi")
	return filepath.Dir(tool)
}

func TestLambdapiCasesWithNoChecker(t *testing.T) {
	testkit.Cases(t, "lambdapi", func(_ *testing.T, w *testkit.Workspace, _ string) {
		w.Env = []string{"PATH="}
		w.Edges()
		w.Nyala("gazelle").Passes()
		w.Nyala("ninja").Fails("lambdapi is not on PATH", "opam install lambdapi")
	})
}

func TestLambdapiGoldens(t *testing.T) {
	testkit.Cases(t, "lambdapi", func(t *testing.T, w *testkit.Workspace, name string) {
		w.Env = []string{testkit.Path(lambdapiDouble(t))}
		w.Golden("lambdapi/" + name)
	})
}

func TestLambdapiCasesUnderNinja(t *testing.T) {
	testkit.Need(t, "ninja")
	withEachLambdapi(t, func(t *testing.T, bin string) {
		testkit.Cases(t, "lambdapi", func(t *testing.T, w *testkit.Workspace, _ string) {
			w.Env = []string{testkit.Path(bin)}
			sources := func(file string) bool { return !strings.HasPrefix(file, "nyala-out/") }
			before := w.Files(sources)
			var checks []string
			for file := range before {
				if ext := filepath.Ext(file); ext == ".lp" || ext == ".dk" {
					checks = append(checks, "check "+file)
				}
			}
			w.Nyala("build").Passes().Ran(checks...)
			w.Run("ninja", "-C", "nyala-out").Passes().Ran()
			if !maps.Equal(before, w.Files(sources)) {
				t.Error("the source tree was written to")
			}
		})
	})
}

func TestLambdapiScripts(t *testing.T) {
	testkit.Need(t, "ninja")
	withEachLambdapi(t, func(t *testing.T, bin string) { testkit.Scripts(t, "testdata/lambdapi", bin) })
}

func TestLambdapiServesTheBareChecker(t *testing.T) {
	testkit.Need(t, "ninja")
	testkit.Scripts(t, "testdata/lambdapi/real", realLambdapi(t))
}

// Checks that share an unbuilt dependency are what makes the bare checker crash.
func TestLambdapiInParallel(t *testing.T) {
	testkit.Need(t, "ninja", "lambdapi")
	w := testkit.NewWorkspace(t, "examples/lambdapi")
	for i := range 8 {
		w.Write(fmt.Sprintf("arith/user%d.lp", i), "require demo.arith.laws;\n")
	}
	var first map[string]string
	for range 20 {
		w.Remove("nyala-out")
		w.Nyala("build", "-j", "8").Passes()
		objects := w.Files(func(file string) bool { return strings.HasSuffix(file, ".lpo") })
		if first == nil {
			first = objects
		}
		if len(objects) != 12 || !maps.Equal(objects, first) {
			t.Fatalf("the objects differ between builds: %q", slices.Sorted(maps.Keys(objects)))
		}
	}
}

// All checks share one server. They use the real checker if there is one.
func TestLambdapiUnderBazel(t *testing.T) {
	testkit.Need(t, "bazel")
	t.Parallel()
	tool, err := exec.LookPath("lambdapi")
	if err != nil {
		tool = filepath.Join(lambdapiDouble(t), "lambdapi")
	}
	const check, root = "LambdapiCheck", "lib/lambdapi/lib_root/"
	machine, w := testkit.NewWorkspace(t), testkit.NewWorkspace(t, "examples/lambdapi")
	wrapper := "#!/bin/sh\nexec '" + tool + "' \"$@\"\n"
	writeProgram(machine, "bin/lambdapi", wrapper)
	machine.Write(root+"L/low.lp", "constant symbol T : TYPE;\n")
	machine.Write(root+"L/top.lp", "require L.low;\n")
	machine.Write(root+"L/broken.lp", "symbol x : L.broken.none;\n")
	machine.Write(root+"L/top.lpo", "from another checker")
	machine.Write(root+"Q/a.lp", "constant symbol T : TYPE;\n")
	w.Env = []string{testkit.Path(machine.Path("bin")), "LAMBDAPI_LIB_ROOT=" + machine.Dir}
	w.Write("q/lambdapi.pkg", "package_name = q\nroot_path = Q\n")
	w.Write("q/a.lp", "constant symbol T : TYPE;\n")
	w.Write("q/b.lp", "require Q.a;\n")
	w.Write("q/c.lp", "require Q.b;\nsymbol x : Q.a.T;\n")
	w.Write("q/user.lp", "require L.top;\nsymbol x : L.low.T;\n")
	b := testkit.NewBazel(t, w)
	w.Nyala("gazelle").Passes()
	b.Rebuilds("//...", check, "prop", "equality", "nat", "laws", "a", "b", "c", "user")
	b.Rebuilds("//...", check)

	w.Write("q/a.lp", "constant symbol T : TYPE;\n// the object stays the same\n")
	b.Rebuilds("//q", check, "a")
	w.Replace("q/a.lp", " T ", " U ")
	b.Bazel("build", "//q").Fails("q/c.lp:2:16: Unknown symbol")
	w.Replace("q/a.lp", " U ", " T ")

	// Q.a is installed too, and must not stand in for the workspace's.
	w.Replace("q/BUILD.bazel", `deps = [":a"],`, "")
	b.Bazel("build", "//q").Fails("q/b.lp:1:9: error: Q.a is required, but is not among the deps of //q:b", "run Gazelle")
	w.Nyala("gazelle").Passes()
	b.Bazel("build", "//q").Passes()

	machine.Write(root+"Q/a.lp", "")
	b.Rebuilds("//q", check)
	machine.Replace(root+"L/low.lp", " T ", " U ")
	b.Bazel("build", "//q").Fails("q/user.lp:2:18: Unknown symbol")
	machine.Replace(root+"L/low.lp", " U ", " T ")
	writeProgram(machine, "bin/lambdapi", wrapper+"# another\n")
	b.Rebuilds("//q", check, "a", "b", "c", "user")

	w.Replace("q/lambdapi.pkg", "= Q", "= R")
	w.Write("q/b.lp", "require R.a;\n")
	w.Replace("q/c.lp", "Q.b", "R.b")
	w.Nyala("gazelle").Passes()
	b.Bazel("build", "//q").Fails("q/c.lp:2:")
	w.Replace("q/c.lp", "Q.a", "R.a")
	w.Remove("q/a.lp")
	b.Bazel("build", "//q").Fails("a.lp")
	w.Write("q/a.lp", "constant symbol T : TYPE;\n")

	if err := os.CopyFS(w.Path("odd"), os.DirFS(testkit.Checkout("testdata", "cases", "lambdapi", "odd-names"))); err != nil {
		t.Fatal(err)
	}
	w.Write("one.dk", "T : Type.\n")
	w.Write("two.dk", "#REQUIRE one.\nx : one.T.\n")
	w.Write("own/.nyala", "lambdapi_lib_root .\n")
	w.Write("own/one.dk", "U : Type.\n")
	w.Write("own/two.dk", "#REQUIRE one.\nx : one.U.\n")
	w.Write("q/nested/lambdapi.pkg", "package_name = nested\nroot_path = Nested\n")
	w.Write("q/nested/n.lp", "constant symbol T : TYPE;\n")
	w.Write("q/outer.lp", "require R.nested.n;\nsymbol x : R.nested.n.T;\n")
	w.Nyala("gazelle").Passes()
	b.Bazel("build", "//...").Passes()

	w.Replace("q/nested/n.lp", " T ", " U ")
	b.Bazel("build", "//q:outer").Fails("q/outer.lp:2:23: Unknown symbol")
	w.Replace("q/nested/n.lp", " U ", " T ")

	// What the commands of --confluence and --termination name is an input.
	const judge = "#!/bin/sh\ncat >/dev/null\necho YES\n"
	writeProgram(machine, "bin/judge", judge)
	writeProgram(w, "q/judged/judge.sh", judge)
	w.Write("q/judged/r.lp", "symbol A : TYPE;\n")
	w.Write("q/judged/.nyala", "lambdapi_flags --confluence ./judge.sh --termination judge\n")
	w.Nyala("gazelle").Passes()
	b.Bazel("build", "//q/judged:r").Fails("q/judged/r.lp: The termination checker", "LAMBDAPI_TOOLS")
	judged := func() *testkit.Result { return b.Bazel("build", "--repo_env=LAMBDAPI_TOOLS=judge", "//q/judged:r") }
	judged().Passes()
	machine.Replace("bin/judge", "YES", "NO")
	judged().Fails("is not terminating")
	machine.Replace("bin/judge", "NO", "YES")
	judged().Passes()
	w.Replace("q/judged/judge.sh", "YES", "NO")
	judged().Fails("is not confluent")

	// A toolchain by label brings its own checker and library, and one with no checker still passes analysis.
	writeProgram(w, "tools/checker.sh", wrapper)
	w.Write("tools/lib/L/top.lp", "require L.low;\n")
	w.Write("tools/lib/L/low.lp", "// lacks T\n")
	w.Write("tools/BUILD.bazel", `load("@nyala//rules:lambdapi.bzl", "lambdapi_toolchain")
lambdapi_toolchain(name = "own_tools", checker = "checker.sh", library = glob(["lib/**"]), library_root = "lib")
lambdapi_toolchain(name = "none_tools")
[toolchain(name = n, toolchain = n + "_tools", toolchain_type = "@nyala//rules:lambdapi_toolchain_type") for n in ["own", "none"]]
`)
	b.Bazel("build", "--extra_toolchains=//tools:own", "//q:c").Passes()
	b.Bazel("build", "--extra_toolchains=//tools:own", "//q:user").Fails("q/user.lp:2:18: Unknown symbol")
	b.Bazel("build", "--extra_toolchains=//tools:none", "//q:a").Fails("q/a.lp: error: lambdapi is not installed", "opam install lambdapi")
}

// renderLambdapi writes commands that both the real checker and its double understand.
func renderLambdapi(p *testkit.Project) map[string]string {
	files := map[string]string{}
	for _, pkg := range p.Packages {
		files[pkg.Dir+"/lambdapi.pkg"] = "package_name = " + pkg.Dir + "\nroot_path = " + pkg.Root + "\n"
		if pkg.Flag {
			files[pkg.Dir+"/.nyala"] = "lambdapi_flags --no-sr-check\n"
		}
	}
	path := func(name string) string {
		if m := p.Find(name); m != nil {
			return p.Packages[m.Package].Root + "." + name
		}
		return p.Packages[0].Root + "." + name
	}
	for _, m := range p.Modules {
		var text strings.Builder
		for _, name := range m.Imports {
			fmt.Fprintf(&text, "require %s;\n", path(name))
		}
		fmt.Fprintf(&text, "constant symbol v%d : TYPE;\n", m.Value)
		for _, name := range slices.Sorted(maps.Keys(m.Claims)) {
			fmt.Fprintf(&text, "symbol of_%s : %s.v%d;\n", name, path(name), m.Claims[name])
		}
		if m.Broken {
			fmt.Fprintf(&text, "symbol broken : %s.none;\n", path(m.Name))
		}
		fmt.Fprintf(&text, "// body %d\n", m.Body)
		files[p.Packages[m.Package].Dir+"/"+m.Name+".lp"] = text.String()
	}
	return files
}

func TestLambdapiIncrementalEqualsClean(t *testing.T) {
	testkit.Incremental(t, testkit.Dialect{Render: renderLambdapi, PackageFile: "lambdapi.pkg", Env: []string{testkit.Path(lambdapiDouble(t))}, Projects: 3, Edits: 12})
}

func TestLambdapiIncrementalEqualsCleanWithTheRealChecker(t *testing.T) {
	testkit.Need(t, "lambdapi")
	testkit.Incremental(t, testkit.Dialect{Render: renderLambdapi, PackageFile: "lambdapi.pkg", Projects: 1, Edits: 12})
}

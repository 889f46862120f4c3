package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nyala/nyala/internal/testkit"
)

const mercuryGreeting = "Hello: even follows odd, odd follows even.\n"

func mercuryExample(t *testing.T, bin string) *testkit.Workspace {
	w := testkit.NewWorkspace(t, "examples/mercury")
	w.Env = []string{testkit.Path(bin)}
	return w
}

// unpackMercury writes one of the programs that test the steps into a directory, and returns what it prints.
func unpackMercury(w *testkit.Workspace, name, dir string) string {
	archive, err := txtar.ParseFile(testkit.Checkout("internal/lang/mercury/testdata/build", name+".txtar"))
	if err != nil {
		w.T.Fatalf("%v", err)
	}
	for _, f := range archive.Files {
		w.Write(dir+"/"+f.Name, string(f.Data))
	}
	return w.Read(dir + "/want")
}

func TestMercuryCasesAndGoldens(t *testing.T) {
	bin := testkit.MercuryDouble(t)
	testkit.Cases(t, "mercury", func(_ *testing.T, w *testkit.Workspace, name string) {
		w.Env = []string{"PATH="}
		w.Edges()
		w.Nyala("ninja").Fails("no Mercury compiler (mmc) is on PATH", "install Mercury")
		w.Env = []string{testkit.Path(bin)}
		w.Golden("mercury/" + name)
	})
	mercuryExample(t, bin).Golden("mercury/example")
}

func TestMercuryExampleUnderNinja(t *testing.T) {
	testkit.Need(t, "ninja")
	t.Parallel()
	w := mercuryExample(t, testkit.Mercury(t))
	w.Nyala("build").Passes()
	program := w.Path("nyala-out/mercury/bin/app/hello")
	w.Run(program).Passes(mercuryGreeting)
	w.Run("ar", "t", "nyala-out/mercury/lib/parity/libparity.a").Passes("even.o\nodd.o\nphrase.o\n")
	w.Run("ninja", "-C", "nyala-out").Passes("no work to do")

	// An edit that leaves the interface alone recompiles one module of the cycle, even after a failure.
	w.Replace("parity/odd.m", `"odd"`, "absent")
	w.Nyala("build").Fails("parity/odd.m:011:")
	w.Replace("parity/odd.m", "absent", `"uneven"`)
	w.Nyala("build").Passes().Ran("int3 parity/odd.m", "int parity/odd.m", "compile parity/odd.m", "cc parity/odd.m",
		"init app/hello.m", "link app/hello.m", "archive parity/parity.m", "pic parity/odd.m", "shared parity/parity.m")
	w.Run(program).Passes("even follows uneven")
}

func TestMercuryScripts(t *testing.T) {
	testkit.Need(t, "ninja")
	testkit.Scripts(t, "testdata/mercury", testkit.MercuryDouble(t))
}

// These scripts hold real Mercury, and run with Mercury's own C tools where those are on PATH.
func TestMercuryCStages(t *testing.T) {
	testkit.Need(t, "ninja")
	testkit.Scripts(t, "testdata/mercury-c", testkit.Mercury(t))
}

func TestMercuryUnderBazel(t *testing.T) {
	testkit.Need(t, "bazel")
	t.Parallel()
	w := mercuryExample(t, testkit.Mercury(t))
	b := testkit.NewBazel(t, w)
	w.Nyala("gazelle").Passes()
	result, actions := b.Actions("build", "//...")
	result.Passes()
	counts := map[string]int{}
	for _, a := range actions {
		counts[a.Mnemonic]++
	}
	if counts["MercuryCompile"] != 6 || counts["MercuryInterface"] != 6 || counts["MercuryPrivateInterface"] != 1 {
		t.Errorf("each source must have its own actions, in a cycle too: %v", counts)
	}
	b.Bazel("run", "//app:hello_bin").Passes(mercuryGreeting)
	w.Run("ar", "t", "bazel-bin/parity/parity_lib.mercury/libparity.a").Passes("even.o\nodd.o\nphrase.o\n")
	w.Replace("app/words.m", "Hello:", "Hi:")
	b.Rebuilds("//...", "MercuryCompile", "words")
	w.Replace("parity/odd.m", `"odd"`, `"uneven"`)
	b.Rebuilds("//...", "MercuryCompile", "even_cycle")

	w.Replace("parity/BUILD.bazel", `deps = [":phrase"],`, "")
	b.Bazel("build", "//...").Fails("parity/even.m:9:23: error: phrase is not among the deps", "run Gazelle")
	w.Nyala("gazelle").Passes()

	// The rest needs the double: it changes the installation, and its programs are not all real Mercury.
	bin := testkit.MercuryDouble(t)
	w.Env = []string{testkit.Path(bin)}
	w.Remove("Mercury.options")
	foreign, linking := unpackMercury(w, "foreign", "foreign"), unpackMercury(w, "linking", "linking")
	flags, inlined := unpackMercury(w, "flags", "flags"), unpackMercury(w, "inlined", "inlined")
	w.Nyala("gazelle").Passes()
	b.Bazel("run", "//flags/app:show_bin").Passes(flags)
	b.Bazel("build", "//flags/app:kit_lib").Passes()
	w.Run("ar", "t", "bazel-bin/flags/app/kit_lib.mercury/libkit.a").Passes("glue.o")
	w.Run("nm", "bazel-bin/flags/app/kit_lib.mercury/libkit.so").Passes(" T glue")
	b.Bazel("run", "//inlined:main_bin").Passes(inlined)
	w.Replace("inlined/low.m", `"low "`, `"lower "`)
	b.Bazel("run", "//inlined:main_bin").Passes("lower ")
	b.Bazel("run", "//foreign/app/src:main_bin").Passes(foreign)
	b.Bazel("run", "//linking:main_bin").Passes(strings.Split(linking, "\n")...)
	checkMercuryToolchains(b, filepath.Dir(bin))
}

func checkMercuryToolchains(b *testkit.Bazel, prefix string) {
	w, installation := b.Workspace, &testkit.Workspace{T: b.T, Dir: prefix}
	b.Bazel("build", "//parity:phrase").Passes()
	installation.Write("lib/mercury/ints/list.int", "\n")
	b.Rebuilds("//parity:phrase", "MercuryCompile", "phrase")

	// A library elsewhere may be used only if it is part of the key.
	extra := &testkit.Workspace{T: b.T, Dir: b.StandIn("extra", map[string]string{"ints/extra.int": ""})}
	w.Write("parity/Mercury.options", "LIB_DIRS = "+extra.Dir+"\n")
	w.Nyala("gazelle").Passes()
	b.Bazel("build", "//parity:phrase").Fails("--repo_env=EXTRA_LIB_DIRS=" + extra.Dir)
	b.Rebuilds("--repo_env=EXTRA_LIB_DIRS="+extra.Dir+" //parity:phrase", "MercuryCompile", "phrase")
	extra.Write("ints/extra.int", "\n")
	b.Rebuilds("--repo_env=EXTRA_LIB_DIRS="+extra.Dir+" //parity:phrase", "MercuryCompile", "phrase")
	w.Remove("parity/Mercury.options")
	w.Nyala("gazelle").Passes()

	if err := os.Rename(prefix, w.Path("tools")); err != nil {
		b.T.Fatalf("%v", err)
	}
	w.Env = nil
	if found, _ := testkit.Has("mgnuc"); !found {
		b.Bazel("build", "--nobuild", "//...").Passes()
		b.Bazel("build", "//parity:phrase").Fails("no Mercury compiler", "install Mercury")
	}
	w.Write("tools/BUILD.bazel", `load("@nyala//rules:mercury.bzl", "mercury_toolchain")
mercury_toolchain(name = "double", compiler = "bin/mmc", files = glob(["bin/*", "lib/**/*.h", "lib/**/builtin.*", "lib/**/io.*", "lib/**/string.*"]))
toolchain(name = "tools", toolchain = ":double", toolchain_type = "@nyala//rules:mercury_toolchain_type")
`)
	b.Bazel("run", "--extra_toolchains=//tools", "//app:hello_bin").Passes("Hi: even follows uneven")
}

// renderMercury makes a module's value the name of a function, and its claims on direct imports calls.
// Its body adds a nested module, or an import that closes a cycle.
func renderMercury(p *testkit.Project) map[string]string {
	last := p.Modules[len(p.Modules)-1]
	files := map[string]string{"main.m": fmt.Sprintf(":- module main.\n:- interface.\n:- pred main(io::di, io::uo) is det.\n"+
		":- implementation.\n:- import_module %s.\nmain(!IO) :- io.write_string(%[1]s.v%d, !IO).\n", last.Name, last.Value)}
	for _, pkg := range p.Packages {
		files[pkg.Dir+"/package.m"] = ":- package " + pkg.Root + ".\n:- interface.\n"
		if pkg.Flag {
			files[pkg.Dir+"/Mercury.options"] = "CFLAGS = -O1\n"
		}
	}
	for i, m := range p.Modules {
		text := fmt.Sprintf(":- module %s.\n:- interface.\n:- func v%d = string.\n", m.Name, m.Value)
		if i == 0 { // so that even a short series changes an interface and none of its importers
			text += fmt.Sprintf(":- func of%d = string.\n", len(p.Modules))
		}
		text += ":- implementation.\n"
		value := fmt.Sprintf(`"%d"`, m.Body)
		for _, name := range m.Imports {
			text += ":- import_module " + name + ".\n"
			if claim, ok := m.Claims[name]; ok {
				value += fmt.Sprintf(" ++ %s.v%d", name, claim)
			}
		}
		if m.Broken {
			value += " ++ broken"
		}
		text += []string{"", ":- module inner.\n:- end_module inner.\n", ":- import_module " + last.Name + ".\n"}[m.Body]
		dir := p.Packages[m.Package].Dir
		files[dir+"/"+m.Name+".m"] = text + fmt.Sprintf("v%d = %s.\n", m.Value, value)
		files[dir+"/package.m"] += ":- include_module " + m.Name + ".\n"
	}
	return files
}

func TestMercuryIncrementalEqualsClean(t *testing.T) {
	testkit.Incremental(t, testkit.Dialect{
		Render: renderMercury, PackageFile: "Mercury.options", Env: []string{testkit.Path(testkit.MercuryDouble(t))}, Projects: 1, Edits: 8,
		Imports: func(p *testkit.Project, m *testkit.Module) []string {
			if m.Body == 2 {
				return append(slices.Clone(m.Imports), p.Modules[len(p.Modules)-1].Name)
			}
			return m.Imports
		},
	})
}

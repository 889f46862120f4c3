package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

const albatrossVerify = "AlbatrossVerify"

const albatrossToolchain = `load("@nyala//rules:albatross.bzl", "albatross_toolchain")

albatross_toolchain(name = "pinned", compiler = "alba", libraries = ["alba.base/core.ali"])

toolchain(name = "tools", toolchain = ":pinned", toolchain_type = "@nyala//rules:albatross_toolchain_type")
`

// One server serves the double, and then the real verifier if there is one.
func TestAlbatrossUnderBazel(t *testing.T) {
	t.Parallel()
	w := testkit.NewWorkspace(t)
	root := installAlbaStub(t, w)
	b := testkit.NewBazel(t, w)
	const core = "use alba.base.core end\n"
	for file, text := range map[string]string{
		"lib/.nyala":    "albatross_package my.lib\n",
		"lib/hidden.al": core + "theorem h\n", "lib/hidden.ali": core + "theorem h\n",
		"lib/n.al": "use hidden end\nneeds h\ntheorem n\n", "lib/n.ali": core + "theorem n\n",
		"app/m.al": "use my.lib.n end\nneeds n\nneeds core\n",
	} {
		w.Write(file, text)
	}
	edit := func(file, more string) { w.Write(file, w.Read(file)+more) }
	install := func(pkg, module, text string) {
		root.Write(pkg+"/"+module+".ali", text)
		root.Write(pkg+"/.alba/"+module+".ali.json", "")
	}
	install("my.lib", "n", core+"theorem n\n")
	w.Nyala("gazelle").Passes()
	b.Rebuilds("//app:m", albatrossVerify, "hidden", "n", "m")
	edit("lib/n.al", "-- a remark\n")
	b.Rebuilds("//...", albatrossVerify, "n")
	edit("lib/hidden.ali", "-- a remark\n")
	b.Rebuilds("//...", albatrossVerify, "hidden", "n")
	edit("lib/hidden.al", "needs nothing\n")
	b.Bazel("build", "//app:m").Fails("lib/hidden.al:3:1: Cannot prove")
	w.Replace("lib/hidden.al", "needs nothing\n", "")

	// A package does for its modules. With neither, the installed module of that name is not taken.
	w.Replace("app/BUILD.bazel", `"//lib:n"`, `"//lib:my.lib"`)
	b.Bazel("build", "//app:m").Passes()
	w.Replace("app/BUILD.bazel", `"//lib:my.lib"`, "")
	b.Bazel("build", "//app:m").Fails("app/m.al:1:5: error: my.lib.n is used here, but //app:m does not depend on it", "run Gazelle")
	w.Nyala("gazelle").Passes()

	install("alba.base", "core", "theorem another\n")
	b.Bazel("build", "//app:m").Fails("app/m.al:3:1: Cannot prove")
	root.Remove("alba.base/.alba/core.ali.json")
	b.Bazel("build", "//app:m").Fails("core.ali: error: the installed package alba.base is not verified")

	double, err := os.ReadFile(filepath.Join(albaDouble(t), "alba"))
	if err != nil {
		t.Fatal(err)
	}
	w.Write("tools/alba", string(double))
	if err := os.Chmod(w.Path("tools/alba"), 0o755); err != nil {
		t.Fatal(err)
	}
	w.Write("tools/alba.base/core.ali", "theorem core\n")
	w.Write("tools/BUILD.bazel", albatrossToolchain)
	b.Rebuilds("--extra_toolchains=//tools //app:m", albatrossVerify, "hidden", "n", "m")

	w.Replace("tools/BUILD.bazel", `compiler = "alba", `, "")
	b.Bazel("build", "--nobuild", "--extra_toolchains=//tools", "//app:m").Passes()
	b.Bazel("build", "--extra_toolchains=//tools", "//app:m").Fails("alba, the Albatross verifier, was not found", "opam install alba")

	t.Run("with the real verifier", func(t *testing.T) {
		base := albaBase(t)
		w.T, w.Env = t, nil
		for _, dir := range []string{"app", "lib", "tools"} {
			w.Remove(dir)
		}
		for _, dir := range []string{"logic", "puzzle"} {
			if err := testkit.CopySources(w.Path(dir), testkit.Checkout("examples", "albatross", dir)); err != nil {
				t.Fatal(err)
			}
		}
		w.Nyala("gazelle").Passes()
		b.Rebuilds("//...", albatrossVerify, "swap", "exclusive", "doors")
		edit("logic/exclusive.al", "-- a remark\n")
		b.Rebuilds("//...", albatrossVerify, "exclusive")
		edit("logic/exclusive.ali", "-- a remark\n")
		b.Rebuilds("//...", albatrossVerify, "exclusive", "doors")
		edit("logic/swap.ali", falseAlbatrossTheorem)
		b.Bazel("build", "//puzzle:doors").Fails("logic/swap.ali:10:23: Not proved")
		w.Replace("logic/swap.ali", falseAlbatrossTheorem, "")

		modules := addAlbaBase(w, base)
		w.Nyala("gazelle").Passes()
		b.Rebuilds("//...", albatrossVerify, append(modules, "swap", "exclusive", "doors")...)
	})
	w.T = t
}

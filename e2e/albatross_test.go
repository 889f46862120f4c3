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

const falseAlbatrossTheorem = "\nall(a:BOOLEAN) ensure a end\n"

func albaDouble(t testing.TB) string { return testkit.Tool(t, "internal/testkit/doubles/alba") }

// albaBase returns the directory of the installed base library. It skips the test if there is no real verifier.
func albaBase(t *testing.T) string {
	t.Helper()
	testkit.Need(t, "alba")
	alba, _ := exec.LookPath("alba") // Need has found it
	for _, root := range append(filepath.SplitList(os.Getenv("ALBA_LIBRARY_PATH")), filepath.Join(alba, "../../lib/alba")) {
		if _, err := os.Stat(filepath.Join(root, "alba.base", "core.al")); err == nil {
			return filepath.Join(root, "alba.base")
		}
	}
	t.Skip("alba.base is not installed with its sources; set ALBA_LIBRARY_PATH")
	return ""
}

// addAlbaBase copies the base library into a workspace, and returns the names of its modules.
func addAlbaBase(w *testkit.Workspace, base string) (modules []string) {
	installed := &testkit.Workspace{T: w.T, Dir: base}
	for file, text := range installed.Files(func(file string) bool { return strings.HasPrefix(filepath.Ext(file), ".al") }) {
		w.Write("alba.base/"+file, text)
		if module, ok := strings.CutSuffix(file, ".al"); ok {
			modules = append(modules, module)
		}
	}
	return modules
}

// installAlbaStub gives a workspace the double of the verifier, and a search root with a base library for it.
func installAlbaStub(t *testing.T, w *testkit.Workspace) (root *testkit.Workspace) {
	root = &testkit.Workspace{T: t, Dir: t.TempDir()}
	for _, module := range []string{"core", "boolean"} {
		root.Write("alba.base/"+module+".ali", "theorem "+module+"\n")
		root.Write("alba.base/.alba/"+module+".ali.json", "")
	}
	w.Env = []string{testkit.Path(albaDouble(t)), "ALBA_LIBRARY_PATH=" + root.Dir}
	return root
}

func TestAlbatrossCasesWithNoVerifier(t *testing.T) {
	testkit.Cases(t, "albatross", func(t *testing.T, w *testkit.Workspace, name string) {
		w.Env = []string{"PATH=", "ALBA_LIBRARY_PATH="}
		w.Edges()
		w.Nyala("gazelle").Passes()
		generated := w.BuildFiles()
		w.Nyala("ninja").Fails("alba, the Albatross verifier, is not on PATH")
		installAlbaStub(t, w)
		w.Golden("albatross/" + name)
		if !maps.Equal(generated, w.BuildFiles()) {
			t.Error("the BUILD files depend on what is installed")
		}
	})
}

func TestAlbatrossScripts(t *testing.T) { testkit.Scripts(t, "testdata/albatross", albaDouble(t)) }

func TestAlbatrossUnderNinjaWithTheRealVerifier(t *testing.T) {
	base := albaBase(t)
	testkit.Need(t, "ninja")
	t.Parallel()
	w := testkit.NewWorkspace(t, "examples/albatross")
	const swap, exclusive, doors = "verify logic/swap.al", "verify logic/exclusive.al", "verify puzzle/doors.al"
	w.Nyala("build").Passes().Ran(swap, exclusive, doors)
	edit := func(file, more string) { w.Write(file, w.Read(file)+more) }
	edit("logic/exclusive.al", "-- a remark\n")
	w.Nyala("build").Passes().Ran(exclusive)
	edit("logic/exclusive.ali", "-- a remark\n")
	w.Nyala("build").Passes().Ran(exclusive, doors)

	edit("logic/swap.ali", falseAlbatrossTheorem)
	w.Nyala("build", "-k", "puzzle/doors.al").Fails("logic/swap.ali:10:23: Not proved").Ran(swap, exclusive)
	w.Nyala("build", "puzzle/doors.al").Fails("logic/swap.ali:10:23: Not proved").Ran(swap)
	w.Replace("logic/swap.ali", falseAlbatrossTheorem, "")

	all := []string{swap, exclusive, doors}
	for _, module := range addAlbaBase(w, base) {
		all = append(all, "verify alba.base/"+module+".al")
	}
	w.Nyala("build").Passes().Ran(all...)

	root := t.TempDir()
	w.Nyala("install", "-I", root).Passes()
	user := testkit.NewWorkspace(t)
	user.Write("doors.al", w.Read("puzzle/doors.al"))
	user.Run("alba", "init").Passes()
	user.Run("alba", "compile", "-I", root).Passes(`Compile module "doors"`)
}

// renderAlbatross writes a project with the given spelling of a module's statements.
func renderAlbatross(states, claims func(name string, value int) string, broken string) func(*testkit.Project) map[string]string {
	return func(p *testkit.Project) map[string]string {
		files := map[string]string{}
		for _, pkg := range p.Packages {
			files[pkg.Dir+"/.nyala"] = "albatross_package " + pkg.Root + "\n"
			if pkg.Flag {
				files[pkg.Dir+"/.nyala"] += "albatross_flags -strict\n"
			}
		}
		for _, m := range p.Modules {
			uses := []string{"alba.base.core"}
			for _, name := range m.Imports {
				if dep := p.Find(name); dep != nil && dep.Package != m.Package {
					name = p.Packages[dep.Package].Root + "." + name
				}
				uses = append(uses, name)
			}
			text := "use " + strings.Join(uses, "; ") + " end\n" + states(m.Name, m.Value)
			stem := p.Packages[m.Package].Dir + "/" + m.Name
			files[stem+".ali"] = text
			for _, name := range slices.Sorted(maps.Keys(m.Claims)) {
				text += claims(name, m.Claims[name])
			}
			if m.Broken {
				text += broken
			}
			files[stem+".al"] = text + fmt.Sprintf("-- body %d\n", m.Body)
		}
		return files
	}
}

func TestAlbatrossIncrementalEqualsClean(t *testing.T) {
	render := renderAlbatross(
		func(name string, value int) string { return fmt.Sprintf("theorem %s=%d\n", name, value) },
		func(name string, value int) string { return fmt.Sprintf("needs %s=%d\n", name, value) },
		"needs nothing\n")
	w := &testkit.Workspace{}
	installAlbaStub(t, w)
	testkit.Incremental(t, testkit.Dialect{PackageFile: ".nyala", Env: w.Env, Projects: 2, Edits: 12, Render: func(p *testkit.Project) map[string]string {
		files := render(p)
		for file, text := range files {
			files[file] = strings.Replace(text, "-- body 1", "sloppy", 1) // so that the flag can change a verdict
		}
		return files
	}})
}

func TestAlbatrossIncrementalEqualsCleanWithTheRealVerifier(t *testing.T) {
	albaBase(t)
	render := renderAlbatross(
		func(name string, value int) string {
			return fmt.Sprintf("%s_%d (a:BOOLEAN): BOOLEAN -> a\n", name, value)
		},
		func(name string, value int) string {
			return fmt.Sprintf("all(a:BOOLEAN) ensure a ==> %s_%d(a) end\n", name, value)
		},
		falseAlbatrossTheorem)
	testkit.Incremental(t, testkit.Dialect{PackageFile: ".nyala", Projects: 1, Edits: 10, Render: func(p *testkit.Project) map[string]string {
		files := render(p)
		for file, text := range files {
			files[file] = strings.Replace(text, "-strict", "-force", 1)
		}
		return files
	}})
}

package outdir

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/rocq"
	"github.com/nyala/nyala/internal/plan"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestRenewedKeysGiveTheStateOfAFreshPlan(t *testing.T) {
	t.Setenv("COQBIN", testkit.Tool(t, "internal/testkit/doubles/coqc"))
	w := testkit.NewWorkspace(t)
	t.Setenv("XDG_CACHE_HOME", t.TempDir()) // after the programs are built, as it moves Go's cache too
	w.Write("_CoqProject", "-Q . P\n")
	w.Write("A.v", "Definition v := 0.\n")
	w.Write("d/B.v", "From P Require A.\nLoad Text.\n")
	w.Write("d/C.v", "From P Require A.\nFrom P Extra Dependency \"Data.v\".\n")
	w.Write("Text.v", "")
	w.Write("Data.v", "")

	loads, counting := 0, *rocq.Language
	counting.Load = func(ws *workspace.Workspace) lang.Sources {
		loads++
		return rocq.Language.Load(ws)
	}
	refresh := func() (changed bool, state map[string]string) {
		d, err := Open(diag.View{Root: w.Dir}, []*lang.Language{&counting}, io.Discard)
		if err != nil {
			t.Fatal(err)
		}
		defer d.Close()
		d.Options.Goals = []string{"coqchk", "coqdoc", "vok"}
		if changed, err = d.Refresh(); err != nil {
			t.Fatal(err)
		}
		if _, err := os.Stat(d.path(snapshotFile)); err != nil {
			t.Skip("the file system's clock is too coarse")
		}
		return changed, w.Files(func(file string) bool {
			rel, ok := strings.CutPrefix(file, plan.OutDir+"/")
			return ok && rel != snapshotFile && !strings.HasPrefix(rel, plan.RunnerFile)
		})
	}
	refresh()

	add := func(text string, files ...string) func() {
		return func() {
			for _, file := range files {
				w.Write(file, text+w.Read(file))
			}
		}
	}
	for _, edit := range []struct {
		name           string
		do             func()
		plans, changes bool
	}{
		{"a definition", add("Definition w := 1.\n", "A.v"), false, true},
		{"two files, whose imports move", add("(* a comment *)\n", "d/B.v", "d/C.v"), false, true},
		{"a save with no change", add("", "A.v"), false, false},
		{"a save by renaming", func() {
			w.Write("d/new", w.Read("d/C.v")+"Check 0.\n")
			if err := os.Rename(w.Path("d/new"), w.Path("d/C.v")); err != nil {
				t.Fatal(err)
			}
		}, false, true},
		{"an import", add("From P Require B.\n", "d/C.v"), true, true},
		{"an import that need not exist", add("Fail ", "d/C.v"), true, true},
		{"a command that reads proofs", add("Print v.\n", "d/B.v"), true, true},
		{"a command that writes a file", add("Redirect \"out\" Check 0.\n", "d/B.v"), true, true},
		{"a module that is also loaded", add("Check 0.\n", "Text.v"), true, true},
		{"a module that is also data", add("Check 0.\n", "Data.v"), true, true},
		{"a warning", add("\f", "A.v"), true, true},
		{"a source that has a warning", add("Check 0.\n", "A.v"), true, true},
		{"a new file", func() { w.Write("d/D.v", "") }, true, true},
		{"the project file", add("# a comment\n", "_CoqProject"), true, false},
	} {
		edit.do()
		loads = 0
		changed, got := refresh()
		if planned := loads > 0; planned != edit.plans || changed != edit.changes {
			t.Errorf("%s: planned again: %v, changed the manifest: %v", edit.name, planned, changed)
		}
		if loads = 0; !edit.plans {
			if changed, _ := refresh(); changed || loads > 0 {
				t.Errorf("%s: the next refresh had work to do", edit.name)
			}
		}
		w.Remove(plan.Out(snapshotFile))
		if _, want := refresh(); !cmp.Equal(want, got) {
			t.Errorf("%s: the state differs (-fresh +renewed):\n%s", edit.name, cmp.Diff(want, got))
		}
	}
}

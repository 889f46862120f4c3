//go:build unix

package e2e

import (
	"fmt"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

var chainSteps = []string{"compile Claim.v", "compile M0.v", "compile M1.v", "compile M2.v"}

// asOnWholeObjects fails the test unless a clean build without cut-off gives the objects that w has.
func asOnWholeObjects(t *testing.T, w *testkit.Workspace) {
	t.Helper()
	clean := testkit.NewWorkspace(t)
	clean.Env = append(clean.Env, testkit.Path(coqcDouble(t)))
	for file, text := range w.Files(func(file string) bool { return !strings.Contains(file, "/") }) {
		clean.Write(file, text)
	}
	clean.Nyala("build", "--no-cutoff").Passes()
	if !maps.Equal(objects(w), objects(clean)) {
		t.Error("the objects are not those of a build on whole objects")
	}
}

func comment(w *testkit.Workspace, file string) { w.Write(file, "(* moved *)\n"+w.Read(file)) }

func TestCutoffRelinks(t *testing.T) {
	t.Parallel()
	w := chain(t, 3)
	w.Env = append(w.Env, "NYALA_CACHE="+t.TempDir())
	w.Nyala("build").Passes()
	before := w.Read("nyala-out/Claim.vo")
	comment(w, "M0.v")
	if w.Nyala("build", "--editor").Passes().Ran("compile M0.v"); w.Read("Claim.vo") == before {
		t.Error("the editor's copy was not relinked")
	}
	w.Nyala("build", "--editor=false").Passes().Ran()
	asOnWholeObjects(t, w)

	t.Log("under plain Ninja")
	comment(w, "M0.v")
	if result := w.Run("ninja", "-C", "nyala-out").Passes(); strings.Count(result.Stdout, "only needed to relink") != 3 {
		t.Errorf("three modules were to be relinked: %s", result)
	}
	asOnWholeObjects(t, w)

	t.Log("from a cache that was filled before the edit")
	w.Remove("nyala-out")
	comment(w, "M0.v")
	w.Nyala("build").Passes().Ran("compile M0.v", "restore M1.v", "restore M2.v", "restore Claim.v")
	asOnWholeObjects(t, w)

	t.Log("a damaged object or interface is not relinked")
	w.Env = append(w.Env, "NYALA_CACHE=off")
	w.Write("nyala-out/M1.vo", w.Read("nyala-out/M2.vo"))
	w.Write("nyala-out/M2.ivo", "")
	comment(w, "M0.v")
	w.Nyala("build").Passes().Ran("compile M0.v", "compile M1.v", "compile M2.v")
	asOnWholeObjects(t, w)

	w.Replace("M0.v", ":= 0", ":= 1")
	w.Nyala("build").Fails("P.M0.v is not 0").Ran(chainSteps...)
}

func TestCutoffFallsBackOnWholeObjects(t *testing.T) {
	t.Parallel()
	for sentence, note := range map[string]string{"Peek.": "it seems to read a proof", "Borrow P.M0.": "it takes a source position"} {
		w := chain(t, 3)
		w.Write("M1.v", w.Read("M1.v")+sentence+"\n")
		w.Nyala("build").Passes("M1.v: note: "+note, "rocq_reads_proofs M1.v")
		comment(w, "M0.v")
		w.Nyala("build").Passes().Ran("compile M0.v", "compile M1.v")
		asOnWholeObjects(t, w)

		// The interface of a module that has read a proof may well change with it.
		w.Write(".nyala", "# gazelle:rocq_reads_proofs M1.v\n")
		w.Write("M0.v", w.Read("M0.v")+"Lemma l.\n")
		if result := w.Nyala("build").Passes("compile M1.v"); strings.Contains(result.Stdout, "note") {
			t.Errorf("the directive did not spare the first try: %s", result)
		}
		asOnWholeObjects(t, w)
	}
}

func TestCutoffIsOffWhereItIsNotKnownToWork(t *testing.T) {
	t.Parallel()
	// spoil changes the version of the format in the objects of the sources that match.
	spoil := func(pattern string) string {
		return `"$REAL" "$@" || exit; for f; do :; done; case $f in ` + pattern + `) printf X | dd of="${f}o" bs=1 seek=4 conv=notrunc 2>/dev/null; esac`
	}
	for name, c := range map[string]struct{ wrapper, flags, why string }{
		"an untested version":      {`"$REAL" "$@" | sed s/8.16.1/8.19.2/`, "", "and this is 8.19.2"},
		"a trap that is survived":  {`"$REAL" "$@" || exit 1`, "", "survived reading a proof"},
		"an unknown format":        {spoil("*.v"), "", "objects are of an unknown format"},
		"one object in that state": {spoil("*M0.v"), "", "M0.v: warning"},
		"native compilation":       {`exec "$REAL" "$@"`, "-arg \"-native-compiler yes\"", "native compilation"},
	} {
		t.Run(name, func(t *testing.T) {
			w, bin := chain(t, 3), testkit.NewWorkspace(t)
			bin.Write("coqc", fmt.Sprintf("#!/bin/sh\nREAL=%q\n%s\n", coqcDouble(t)+"/coqc", c.wrapper))
			if err := os.Chmod(bin.Path("coqc"), 0o755); err != nil {
				t.Fatal(err)
			}
			w.Env = []string{testkit.Path(bin.Dir)}
			w.Write("_CoqProject", "-Q . P\n"+c.flags+"\n")
			if result := w.Nyala("build").Passes(c.why); strings.Count(result.String(), "cut-off is off") != 1 {
				t.Errorf("one line was to say so: %s", result)
			}
			comment(w, "M0.v")
			w.Nyala("build").Passes().Ran(chainSteps...)
		})
	}
}

// An installed library may have been compiled against the very object that the workspace makes.
func TestCutoffWithALibraryThatStandsOnTheWorkspace(t *testing.T) {
	t.Parallel()
	w, lib := chain(t, 1), testkit.NewWorkspace(t)
	w.Nyala("build").Passes()
	lib.Write("Ext/Lib.v", "From P Require M0.\n")
	lib.Run(coqcDouble(t)+"/coqc", "-Q", w.Path("nyala-out"), "P", "-Q", "Ext", "Ext", "Ext/Lib.v").Passes()
	w.Env = append(w.Env, "COQPATH="+lib.Dir)
	w.Write("User.v", "From P Require M0.\nFrom Ext Require Lib.\n")
	w.Nyala("build").Passes("User.v: note: it loads a ready-made object")
	comment(w, "M0.v")
	w.Nyala("build").Fails("inconsistent assumptions over P.M0")
}

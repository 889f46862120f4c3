package dune

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// evaluate reads a project with a dune file, and a file "more" that it may include. It returns the theories' flags, and their faults.
func evaluate(t *testing.T, dune, more string) (flags []string, faults []*diag.Diagnostic) {
	root := t.TempDir()
	for name, text := range map[string]string{"dune-project": "(lang dune 3.21) (using rocq 0.11)", "dune": dune, "more": more, "A.v": ""} {
		if err := os.WriteFile(filepath.Join(root, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, th := range NewTree(workspace.Open(root, workspace.Options{}), func() string { return "9.2.0" }).Theories([]string{"A.v"}) {
		notes, _ := th.Notes()
		flags, faults = append(flags, diag.Texts(th.Flags)...), append(faults, notes...)
	}
	return flags, faults
}

func theoryWith(flags string) string {
	return "(env (_ (rocq (flags a b)))) (rocq.theory (name T) (flags " + flags + "))"
}

var flagCases = map[string]string{
	`:standard c \ a`:                       "b|c",
	`(:standard \ b) (:include more)`:       "a|m|a|b",
	`"\065\x42\tc\` + "\n  " + `d" "\\\""`:  "AB\tcd|\\\"",
	`"\%{profile}-%{profile}" ":standard"`:  "%{profile}-dev|:standard",
	`%{rocq:version.major} %{env:NO_SUCH=}`: "9|",
	`%{read-lines:more}`:                    "(m :standard)",
}

func TestFlags(t *testing.T) {
	t.Setenv("DUNE_PROFILE", "")
	for text, want := range flagCases {
		if flags, faults := evaluate(t, theoryWith(text), "(m :standard)"); strings.Join(flags, "|") != want || len(faults) > 0 {
			t.Errorf("%s: got %q and %v, want %q", text, flags, faults, want)
		}
	}
}

func TestLimitsAndFaults(t *testing.T) {
	big := strings.Repeat("word\n", 1<<12)
	for _, c := range [][3]string{
		{theoryWith(`"\q"`), "", "an escape that dune does not know"},
		{theoryWith("%{ocaml_version}"), "", "cannot evaluate %{ocaml_version}"},
		{theoryWith("(:include more)"), "((:include more) (:include more))", "more than 200 files"},
		{theoryWith(strings.Repeat("%{read-lines:more} ", 300)), big, "more than 200 files"},
		{"(env (_ (rocq (flags (:include more))))) (rocq.theory (name T) (flags " + strings.Repeat(":standard ", 300) + "))", "(" + big + ")", "more than 1048576 words"},
		{"(include more)", "(include more)", "more includes itself"},
	} {
		if _, faults := evaluate(t, c[0], c[1]); !strings.Contains(fmt.Sprint(faults), c[2]) {
			t.Errorf("%.70s: got %.300s, want %q", c[0], fmt.Sprint(faults), c[2])
		}
	}
}

func FuzzTheories(f *testing.F) {
	for text := range flagCases {
		f.Add(theoryWith(text), "(m :standard)")
	}
	f.Add(`(include more) (subdir . (dirs (not a*) \ {b,c})) (include_subdirs qualified) (files :standard)`,
		`(coq.theory (name A) (boot) (theories A) (modules :standard \ B) (modules_flags (A (x))) (enabled_if (or (not true) (< %{system} b))))`)
	f.Fuzz(func(t *testing.T, dune, more string) {
		flags, faults := evaluate(t, dune, more)
		if len(flags) > maxWords+len(dune) {
			t.Errorf("%d flags", len(flags))
		}
		for _, fault := range faults {
			if fault.Pos.File == "" {
				t.Errorf("%v has no place", fault)
			}
		}
	})
}

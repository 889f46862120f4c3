package scan

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/lang/rocq/qualid"
	"github.com/nyala/nyala/internal/lang/rocq/vo"
	"github.com/nyala/nyala/internal/testkit"
)

// summary writes each request as a word: P/A for From P Require A, and ? after one that need not exist.
func summary(s *File) string {
	var words []string
	for _, r := range s.Requests {
		text := []string{"", "load:", "extra:", "plugin:", "path:"}[r.Kind]
		if r.From != "" {
			text += r.From + "/"
		}
		if text += r.Name; r.Optional {
			text += "?"
		}
		words = append(words, text)
	}
	return strings.Join(words, " ")
}

var scanCases = map[string]string{
	"Require A B.C. From P.Q Require Import D.":                                    "A B.C P.Q/D",
	"\xef\xbb\xbfRequire A.":                                                       "A",
	"Require(*c*)A. From(*c*)P(**)Require(* (* B *) *)C(*.*).":                     "A P/C",
	"Require P .A P(* *).B.":                                                       "P.A P.B",
	"Require Import -(notations) A. Require Export (*c*) (hints, coercions) B.":    "A B",
	"Require Import E(t(..), e) D (d).":                                            "E D",
	"Require Important Export.X.":                                                  "Important Export.X",
	"Require Été A' λ.B₁.":                                                         "Été A' λ.B₁",
	"- Require A. ++ Require B. { Require C. } Require D. *** { } Require E.":      "A B C D E",
	"2: { Require A. [g]: { Require B. 1-2, 4: idtac. Require C.":                  "A B C",
	"Time Timeout 5 Redirect \"f\" Succeed Require A.":                             "A",
	"Instructions Profile Require A. Profile \"f\" AllocLimit 5 Mw Require B.":     "A B",
	"Fail Require A. Require B. Time Fail From P Require C.":                       "A? B P/C?",
	"#[a=\"]. Require X. \", b(c)] #[] Local Require A.":                           "A",
	"Check \"(*\". Require A.":                                                     "A",
	"(* \"(*\" *) Require A. (* \"*)\" Require B. *)":                              "A",
	"Check \"x. Require B. y\". (* \" *) Require B. (* \" *)":                      "",
	"Check \"a\"\". Require B. \". Require A.":                                     "A",
	"(*) Require A. *) Require B.":                                                 "B",
	"Check \"Hi. From me, bye\". Check 1 +. From + 1. Require A.":                  "A",
	"Check x +. Require y. simpl in *. Require A.":                                 "y? A?",
	"Check x +. Require + y.":                                                      "",
	"Check [a; .. Require B. ]. auto... Require A.":                                "A",
	"Check a.(*c*) Require B.":                                                     "",
	"Inductive t :=\nRequire\n| From\n| Load. Definition x :=\nRequire A.":         "",
	"Load X. Load (*c*) Y. Load \"a-b\" . Load Verbose Z. Load Verbose \"./q.v\".": "load:X load:Y load:a-b load:Z load:./q.v",
	"Load a.b.": "",
	"From P Extra Dependency \"sub/f\" as f. Comments From Q.R Extra Dependency \"a\"\"b\".": "extra:P/sub/f extra:Q.R/a\"b",
	"Declare ML Module \"x_plugin:p.x\" \"p.y\". Declare Scope s.":                           "plugin:x_plugin:p.x plugin:p.y",
	"Elpi Query lp:{{ X = \"\\\"\", {{ (* }}. Require B. }}. Require A.":                     "A",
	"Require A.\rRequire B.\r\n(* caf\xe9 *)\tRequire\tC.":                                   "A B C",
}

func TestScanFindsWhatTheCompilerLoads(t *testing.T) {
	for source, want := range scanCases {
		s := Source("A.v", []byte(source))
		if got := summary(s); got != want || len(s.Faults) > 0 {
			t.Errorf("%q: got %q with faults %v, want %q", source, got, s.Faults, want)
		}
	}
}

func TestScanNamesWhatTheCompilerWillRefuse(t *testing.T) {
	for source, want := range map[string]string{
		"Require A.\n  (* (* *)":              "A.v:2:3: error: this comment is never closed",
		"Require A.\r(* it\"s *)":             "A.v:2:6: error: this string is never closed",
		"Check \"é\". Require\u00a0A.":        "A.v:1:19: warning: the compiler refuses a no-break space",
		"\fRequire A.":                        `A.v:1:1: warning: the compiler refuses the control character '\f'`,
		"\r\nRequire A, B.":                   "A.v:2:1: warning: the compiler will refuse this Require",
		"Require A. Add LoadPath \"x\" as X.": "A.v:1:12: warning: Add LoadPath is not followed",
	} {
		s := Source("A.v", []byte(source))
		if len(s.Faults) != 1 || !strings.HasPrefix(s.Faults[0].Error(), want) || strings.TrimSuffix(summary(s), " path:x") != "A" {
			t.Errorf("%q: got %v and %q, want %q", source, s.Faults, summary(s), want)
		}
	}
}

func TestScanKnowsWhatReadsProofsAndWritesFiles(t *testing.T) {
	for source, want := range map[string]string{
		"Check l. (* Print l. *) Set Printing All.": "false false []",
		"Time Print Assumptions l.":                 "true false []",
		"About l.":                                  "true false []",
		"Recursive Extraction f.":                   "true false []",
		"Function f (n : nat) := n.":                "true false []",
		"Recursive Extraction Library M.":           "true true []",
		"Separate Extraction f.":                    "true true []",
		`Cd "ml". Extraction "sub/f.ml" f.`:         "true true [ml ml/sub]",
		`Redirect "log/out" Check l.`:               "false true [log]",
	} {
		s := Source("A.v", []byte(source))
		if got := fmt.Sprint(s.ReadsProofs, s.Emits, s.OutputDirs); got != want {
			t.Errorf("%q: got %s, want %s", source, got, want)
		}
	}
}

// randomSource writes a valid file that requires some of M0 to M9, and only seems to require others.
func randomSource(t *rapid.T) (source string, required []string) {
	pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "choice") }
	module := func() string { return fmt.Sprint("M", rapid.IntRange(0, 9).Draw(t, "module")) }
	gap := func() string {
		return pick(" ", "\n", "\r\n", "\t", "(**)", "(* (* Require "+module()+". *) . *)", `(* "*) Require `+module()+`. " *)`, "(*) *)")
	}
	require := func() string {
		text := pick("", "", "Time"+gap(), "Timeout 60"+gap(), `#[local]`) + pick("", "From"+gap()+"P"+gap()) + "Require" + gap()
		filter := pick("", "Import"+gap(), "Export"+gap(), "Import -(notations)")
		text += filter
		for n := rapid.IntRange(1, 2).Draw(t, "names"); n > 0; n-- {
			required = append(required, module())
			text += required[len(required)-1] + gap()
		}
		return text + "."
	}
	parts := []string{pick("", "\xef\xbb\xbf")}
	for i := range rapid.IntRange(0, 8).Draw(t, "sentences") {
		var sentence string
		switch pick("require", "require", "string", "constant", "proof", "module") {
		case "require":
			sentence = require()
		case "string":
			sentence = fmt.Sprintf(`Goal True. idtac "%s. Require %s. ". Abort.`, pick("(*", `""`, "*)", "é"), module())
		case "constant":
			sentence = fmt.Sprintf("Module C%d. Definition Require (n : nat) := n. Definition %s := 0. Check\nRequire %[2]s. End C%[1]d.", i, module())
		case "proof":
			sentence = "Goal True /\\ True. split. " + pick("2: {", "{", "- {") + gap() + require() + " exact I. }" + gap() + require() + " Abort."
		case "module":
			sentence = fmt.Sprintf("Module N%d. %s End N%[1]d.", i, require())
		}
		parts = append(parts, sentence, pick(" ", "\n", "\r\n", "\r"), pick("", gap()))
	}
	return strings.Join(parts, ""), required
}

func requiredBy(source string) []string {
	var names []string
	for _, r := range Source("A.v", []byte(source)).Requests {
		names = append(names, r.Name)
	}
	return names
}

func TestScanFindsTheImportsOfRandomFiles(t *testing.T) {
	testkit.Seed(t, 500)
	rapid.Check(t, func(t *rapid.T) {
		source, want := randomSource(t)
		if diff := cmp.Diff(want, requiredBy(source)); diff != "" {
			t.Fatalf("%q (-want +got):\n%s", source, diff)
		}
	})
}

func TestRandomFilesLoadWhatTheScanSays(t *testing.T) {
	testkit.Need(t, "coqc")
	testkit.Seed(t, 15)
	dir := t.TempDir()
	compile := func(name, source string, flags ...string) error {
		if err := os.WriteFile(filepath.Join(dir, name+".v"), []byte(source), 0o666); err != nil {
			return err
		}
		cmd := exec.Command("coqc", append(flags, "-w", "-all", "-R", ".", "P", name+".v")...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%q: %w\n%s", source, err, out)
		}
		return nil
	}
	for i := range 10 {
		if err := compile(fmt.Sprint("M", i), "", "-noinit"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		source, _ := randomSource(t)
		if err := compile("A", source); err != nil {
			t.Fatal(err)
		}
		loaded, err := vo.SummaryNames(filepath.Join(dir, "A.vo"))
		if err != nil {
			t.Fatal(err)
		}
		loaded = slices.DeleteFunc(loaded, func(name string) bool { return !regexp.MustCompile(`^M\d$`).MatchString(name) })
		set := func(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
		if diff := cmp.Diff(set(loaded), set(requiredBy(source))); diff != "" {
			t.Fatalf("%q (-loaded +scanned):\n%s", source, diff)
		}
	})
}

func FuzzScan(f *testing.F) {
	for source := range scanCases {
		f.Add([]byte(source))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if PlainlyRocq(data); PlainlyRocq(append([]byte("module m;"), data...)) {
			t.Error("Verilog is taken for Rocq")
		}
		s := Source("A.v", data)
		for _, r := range s.Requests {
			if r.Pos.Line < 1 || r.Pos.Col < 1 || r.Kind == Require && !qualid.Valid(r.Name) {
				t.Errorf("bad request %+v", r)
			}
		}
		// A finished sentence before the text changes nothing in how it is read.
		const before = "Require Z. "
		if text := string(data); !strings.HasPrefix(text, "\xef\xbb\xbf") && !strings.HasPrefix(text, ".") {
			if got, want := summary(Source("A.v", []byte(before+text))), strings.TrimSpace("Z "+summary(s)); strings.TrimSpace(got) != want {
				t.Errorf("after a sentence: got %q, want %q", got, want)
			}
		}
	})
}

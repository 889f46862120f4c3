// Package limits holds Nyala to docs/limits.md, on files that repeat one piece of text many times.
package limits

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A shape is a file of any size: a head, many units and a tail. An @ in the unit stands for its number.
type shape struct{ file, head, unit, tail string }

const mercuryHead = ":- module a.\n:- interface.\n"

var sourceShapes = []shape{
	{"A.v", "", `Cd "a". `, ""},
	{"A.v", "", `Cd "a". Cd "..". Extraction "x" f. `, ""},
	{"A.v", "", "Check lp:{{ a. ", ""},
	{"A.v", "Require a", " .a", "."},
	{"A.v", "Require ", "a", "."},
	{"A.v", "Require", " B", "."},
	{"A.v", "", "Require B, ; 1.\n", ""},
	{"A.v", "", "Require B (1) 2. ", ""},
	{"A.v", "", "\f", ""},
	{"A.v", "", "(*", ""},
	{"A.v", "", "#[a(", ""},
	{"A.v", "", "Lemma a : True. Proof. trivial. Qed.\n", ""},
	{"A.v", `Load "`, "a", `".`},
	{"a.lp", "", "require P.b;\n", ""},
	{"a.lp", "", "require P.b as ;\n", ""},
	{"a.lp", "", "require ", ""},
	{"a.lp", "require P", ".b", ";"},
	{"a.lp", "", "a", ""},
	{"a.lp", "", "/*", ""},
	{"a.lp", "", "a\x00", ""},
	{"a.lp", "", "symbol a : TYPE;\n", ""},
	{"a.dk", "", "#REQUIRE ", ""},
	{"a.dk", "#REQUIRE ", "a", "."},
	{"p/a.al", "", "/**/", ""},
	{"p/a.al", "use\n", "b\n", "end"},
	{"p/a.al", "use b", ".b", " end"},
	{"p/a.al", "use ", "b", " end"},
	{"p/a.al", "", "{:", ""},
	{"a.m", mercuryHead, ":- import_module b.\n", ""},
	{"a.m", mercuryHead, ":- import_module b.\r", ""},
	{"a.m", mercuryHead + ":- import_module b", ".b", "."},
	{"a.m", mercuryHead + ":- import_module b", "__b", "."},
	{"a.m", mercuryHead, ":- module n@.\n:- end_module x.\n", ""},
	{"a.m", mercuryHead, ":- module n.\n", ""},
	{"a.m", mercuryHead + ":- ", "(", ""},
	{"a.m", mercuryHead + `:- pragma foreign_decl("C", "`, "#include <h@.h>\r", `").`},
	{"a.m", "\xff\xfe", "a\x00", ""},
	{"a.m", mercuryHead, "f(X) = X + 1.\n", ""},
}

var packageShapes = []shape{
	{"_CoqProject", "-Q . P\n", "B.v\n", ""},
	{"_CoqProject", "-Q . P\n", "M@.v\n", ""},
	{"_CoqProject", "-Q . P\n", "a ", ""},
	{"_CoqProject", "-Q . P\n", "-x\n", ""},
	{"_CoqProject", "-Q . P\nB.v\n", "-Q . P@\n", ""},
	{"_CoqProject", "-Q . P\nB.v\n", "-arg -w@\n", ""},
	{"_CoqProject", "-Q . P\nB.v\n", "COQFLAGS = a\n", ""},
	{"_CoqProject", "-Q . P\nB.v\n", "\n", ""},
	{"Makefile.coq.local", "", "COQEXTRAFLAGS += a\n", ""},
	{"Makefile.coq.local", "", "A != a\n", ""},
	{"Makefile.coq.local", "", "V@ = a\nB.vo: COQEXTRAFLAGS = a\n", ""},
	{"d/dune", "", "(a)", ""},
	{"d/dune", "(coq.theory (name D) (flags", " a", "))"},
	{"d/dune", "(coq.theory (name D) (modules", " M@", "))"},
	{"d/dune", "", "(coq.theory (name D@))\n", ""},
	{"lambdapi.pkg", "", "a\n", ""},
	{"lambdapi.pkg", "package_name = p\nroot_path = P", ".a", ""},
	{"Mercury.options", "", "MCFLAGS += -E\n", ""},
	{"Mercury.options", "", "A = $B\n", ""},
	{"Mercury.options", "A = a\n", "A = $A $A\n", ""},
	{".nyala", "", "exclude x@\n", ""},
	{".nyala", "", "rocq_flags -w a\n", ""},
	{".nyala", "rocq_project . -Q . P\n", "rocq_sources *.v !M@.v\n", ""},
	{".nyala", "", "rocq_project . -Q . P\nrocq_sources M@.v\n", ""},
	{".nyala", "", "rocq_adopted_from M@ 000000000000\n", ""},
	{".nyala", "", "rocq_flgs a\n", ""},
	{".nyala", "", "?\n", ""},
	{".bazelignore", "", "x@\n", ""},
	{"BUILD.bazel", "out = [", "1,", "]"},
	{"BUILD.bazel", "out = ", "[", ""},
	{"BUILD.bazel", "", "# gazelle:exclude x@\n", ""},
	{"BUILD.bazel", "genrule(outs = [", `"x@.txt",`, "])"},
}

// around holds a sound project for each kind of file.
var around = map[string]map[string]string{
	".v .local _CoqProject .nyala .bazelignore .bazel": {"_CoqProject": "-Q . P\n", "B.v": ""},
	"dune":         {"dune-project": "(lang dune 3.8)\n(using coq 0.8)\n", "d/B.v": ""},
	".lp .dk .pkg": {"lambdapi.pkg": "package_name = p\nroot_path = P\n", "b.lp": ""},
	".al":          {"p/b.al": "", "p/b.ali": ""},
	".m .options":  {"b.m": ":- module b.\n"},
}

func (s shape) String() string {
	return fmt.Sprintf("%s %.20q %q", filepath.Base(s.file), s.head, s.unit)
}

// text has n units.
func (s shape) text(n int) []byte {
	before, after, numbered := strings.Cut(s.unit, "@")
	text := append(make([]byte, 0, len(s.head)+n*len(s.unit)+len(s.tail)), s.head...)
	for i := range n {
		if text = append(text, before...); numbered {
			text = fmt.Appendf(text, "%08d%s", i, after)
		}
	}
	return append(text, s.tail...)
}

// lay writes a workspace in which the file has n units.
func (s shape) lay(t *testing.T, n int) (root string) {
	root = t.TempDir()
	write := func(file string, text []byte) {
		file = filepath.Join(root, file)
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, text, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for suffixes, files := range around {
		for suffix := range strings.FieldsSeq(suffixes) {
			for file, text := range files {
				if strings.HasSuffix(s.file, suffix) {
					write(file, []byte(text))
				}
			}
		}
	}
	write(s.file, s.text(n))
	return root
}

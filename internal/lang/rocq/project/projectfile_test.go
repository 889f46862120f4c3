package project

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

func readProject(t testing.TB, text string) (args, sources string, faults *diag.List) {
	root := t.TempDir()
	if err := os.WriteFile(filepath.Join(root, "_CoqProject"), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	p := (&reader{ws: workspace.Open(root, workspace.Options{})}).readMake("_CoqProject")
	return strings.Join(p.Options.Args(), "|"), strings.Join(diag.Texts(p.entries), "|"), &p.notes
}

var projectCases = map[string][2]string{
	"-R a A -Q b B -arg -noinit -I ml":                   {"-I|ml|-Q|b|B|-R|a|A|-noinit", ""},
	"-arg \"-Q lib L\" -R t T t/A.v":                     {"-Q|lib|L|-R|t|T", "t/A.v"},
	"-Q\n\"my dir\" P# -R x X\r\n\"my dir/A.v\"\r#c\rt/": {"-Q|my dir|P", "my dir/A.v|t/"},
	"-Q lib \"\" -arg \"-w '-a -b'  -set 'X Y=1'\"":      {"-Q|lib||-w|-a -b|-set|X Y=1", ""},
	"-R t T A.v":   {"-R|.|Top|-R|t|T", "A.v"},
	"-Q t T ./A.v": {"-Q|t|T", "./A.v"},
	"A = x B = $(A)/y -Q $(B) T COQEXTRAFLAGS = \"-w '+a b'\" -arg -noinit": {"-Q|x/y|T|-noinit|-w|+a b", ""},
	"-Q t T -arg -noinit COQFLAGS = -type-in-type OTHERFLAGS = -x":          {"-Q|t|T|-type-in-type", ""},
	"-Q t T -I . A.v": {"-I|.|-Q|t|T", "A.v"},
	"-R ./ P ./A.v":   {"-R|.|P", "./A.v"},
	"":                {"-R|.|Top", ""},
	"D = lib -Q $(D)/x X -Q ${HOME} H -docroot d":    {"-Q|lib/x|X|-Q|/h|H", ""},
	"-Q t T -native-compiler yes META.x":             {"-Q|t|T", ""},
	"-Q t T -native-compiler no -arg \"-w -noinit\"": {"-Q|t|T|-native-compiler|no|-w|-noinit", ""},
}

func TestProjectFileIsReadAsCoqMakefileDoes(t *testing.T) {
	t.Setenv("HOME", "/h")
	for text, want := range projectCases {
		if args, sources, faults := readProject(t, text); args != want[0] || sources != want[1] || faults.String() != "" {
			t.Errorf("%q: got %q and %q, want %q\n%s", text, args, sources, want, faults)
		}
	}
}

func TestProjectFileFaults(t *testing.T) {
	for text, want := range map[string]string{
		"-Q t T\n-noinit":         "2:1: error: unknown option -noinit\n  hint: to give it to the compiler, write -arg -noinit",
		"-Q t":                    "1:1: error: -Q needs a directory and a logical name",
		"-Q t my-lib":             `1:6: error: "my-lib" is not a logical name`,
		"-Q t T \"A.v":            "1:8: error: this quote is never closed",
		"-Q t T X=1":              "1:8: error: X=1 is not a file or an option",
		"-Q t T notes.txt":        `1:8: error: "notes.txt" is not a .v file`,
		"-Q t T -arg -w":          "1:13: error: the compiler's flag -w lacks its operand",
		"-Q $(NOPE) T":            "1:4: error: the variable NOPE is not set",
		"-Q t T A.v":              "1:8: warning: listing A.v adds -R . Top",
		"A = $(A) -Q t T -I $(A)": "1:20: error: a variable here refers to itself",
		"-Q t T -arg -vos":        "1:13: error: -vos would change what the compiler writes",
		"\xef\xbb\xbf-Q t T":      "1:1: warning: the file starts with a byte order mark",
		"-native-compiler sure":   "1:18: error: -native-compiler takes yes, no or ondemand",
	} {
		if _, _, faults := readProject(t, text); !strings.HasPrefix(faults.String(), "_CoqProject:"+want) || len(faults.Sorted()) != 1 {
			t.Errorf("%q: got %q, want %q", text, faults, want)
		}
	}
}

func FuzzProjectFile(f *testing.F) {
	for text := range projectCases {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var faults diag.List
		pf := parseProjectFile("_CoqProject", []byte(text), &faults)
		args := diag.Texts(slices.Concat(pf.extra, pf.i, pf.q, pf.r))
		// The runner reads the arguments that the generator wrote, and must find the same.
		first := OptionsOf("p/q", args, &faults).Args()
		if again := OptionsOf("p/q", first, &faults).Args(); !faults.Failed() && strings.Join(first, "|") != strings.Join(again, "|") {
			t.Errorf("%q became %q", first, again)
		}
	})
}

func TestParseDialect(t *testing.T) {
	for version, want := range map[string]string{
		"8": "{false false} true", "8.20.1": "{false false} true", "9.0.0": "{true false} true", "9.1+rc1": "{true true} true",
		"9": "{true true} true", "10.0": "{true true} true", "7": "{false false} false", "new": "{false false} false",
	} {
		if d, err := ParseDialect(version); fmt.Sprint(d, err == nil) != want {
			t.Errorf("%s: got %v and %v, want %s", version, d, err, want)
		}
	}
}

package project

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/diag"
)

func readProject(text string) (args, sources string, faults *diag.List) {
	faults = &diag.List{}
	pf := parseProjectFile("_CoqProject", []byte(text), func(name string) string { return map[string]string{"HOME": "/h"}[name] }, faults)
	o := parseOptions(".", pf.args, func(dir string) string { return dir }, faults)
	var listed []string
	for _, w := range pf.sources {
		listed = append(listed, w.Text)
	}
	return strings.Join(o.Args(), "|"), strings.Join(listed, "|"), faults
}

var projectCases = map[string][2]string{
	"-R a A -Q b B -arg -noinit -I ml":                   {"-I|ml|-Q|b|B|-R|a|A|-noinit", ""},
	"-arg \"-Q lib L\" -R t T t/A.v":                     {"-R|t|T|-Q|lib|L", "t/A.v"},
	"-Q\n\"my dir\" P# -R x X\r\n\"my dir/A.v\"\r#c\rt/": {"-Q|my dir|P", "my dir/A.v|t/"},
	"-Q lib \"\" -arg \"-w '-a -b'  -set 'X Y=1'\"":      {"-Q|lib||-w|-a -b|-set|X Y=1", ""},
	"-Q t T A.v":      {"-Q|t|T|-R|.|Top", "A.v"},
	"-Q t T -I . A.v": {"-I|.|-Q|t|T", "A.v"},
	"-R ./ P ./A.v":   {"-R|.|P", "./A.v"},
	"":                {"-R|.|Top", ""},
	"D = lib -Q $(D)/x X -Q ${HOME} H -docroot d":    {"-Q|lib/x|X|-Q|/h|H", ""},
	"-Q t T -native-compiler yes META.x":             {"-Q|t|T", ""},
	"-Q t T -native-compiler no -arg \"-w -noinit\"": {"-Q|t|T|-native-compiler|no|-w|-noinit", ""},
}

func TestProjectFileIsReadAsCoqMakefileDoes(t *testing.T) {
	for text, want := range projectCases {
		if args, sources, faults := readProject(text); args != want[0] || sources != want[1] || faults.String() != "" {
			t.Errorf("%q: got %q and %q, want %q\n%s", text, args, sources, want, faults)
		}
	}
}

func TestProjectFileFaults(t *testing.T) {
	for text, want := range map[string]string{
		"-Q t T\n-noinit":       "2:1: error: unknown option -noinit\n  hint: to give it to the compiler, write -arg -noinit",
		"-Q t":                  "1:1: error: -Q needs a directory and a logical name",
		"-Q t my-lib":           `1:6: error: "my-lib" is not a logical name`,
		"-Q t T \"A.v":          "1:8: error: this quote is never closed",
		"-Q t T X=1":            "1:8: error: X=1 is not a file or an option",
		"-Q t T notes.txt":      `1:8: error: "notes.txt" is not a .v file`,
		"-Q t T -arg -w":        "1:13: error: the compiler's flag -w lacks its operand",
		"-Q $(NOPE) T":          "1:4: error: the variable NOPE is not set",
		"-Q t T -arg -vos":      "1:13: error: -vos would change what the compiler writes",
		"-Q t T ml/p.mlg":       "1:8: warning: the plugin source ml/p.mlg is not built",
		"\xef\xbb\xbf-Q t T":    "1:1: warning: the file starts with a byte order mark",
		"-native-compiler sure": "1:18: error: -native-compiler takes yes, no or ondemand",
	} {
		if _, _, faults := readProject(text); !strings.HasPrefix(faults.String(), "_CoqProject:"+want) || len(faults.Sorted()) != 1 {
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
		pf := parseProjectFile("_CoqProject", []byte(text), func(string) string { return "" }, &faults)
		var args []string
		for _, w := range pf.args {
			args = append(args, w.Text)
		}
		// The runner reads the arguments that the generator wrote, and must find the same.
		first := OptionsOf("p/q", args, &faults).Args()
		if again := OptionsOf("p/q", first, &faults).Args(); !faults.Failed() && strings.Join(first, "|") != strings.Join(again, "|") {
			t.Errorf("%q became %q", first, again)
		}
	})
}

func FuzzDuneFile(f *testing.F) {
	f.Add("(coq.theory (name A) ; c\n (flags :standard -w \"a \\\" b\") (modules :standard \\ X))")
	f.Add("(rule (action (echo\n \"\\| text (\n)))")
	f.Fuzz(func(t *testing.T, text string) {
		stanzas, fault := parseSexps("dune", []byte(text))
		if (stanzas == nil) == (fault == nil) || fault != nil && fault.Pos.Line < 1 {
			t.Errorf("got %v and %v", stanzas, fault)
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

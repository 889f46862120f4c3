package options

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/workspace"
)

// read reads text as p/Mercury.options, beside other files given as pairs of path and text.
func read(t *testing.T, text string, others ...string) (*Variables, string) {
	t.Helper()
	root := t.TempDir()
	for pair := range slices.Chunk(append(others, "p/"+FileName, text), 2) {
		file := filepath.Join(root, pair[0])
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, []byte(pair[1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	ws := workspace.Open(root, workspace.Options{})
	return Read(ws, "p/"+FileName), ws.Diags.String()
}

var values = map[string][]string{
	"V = a\nV := b c":                                       {"b", "c"},
	"V += a\n\tV+=b # c":                                    {"a", "b"},
	"V = a\\\nb \\\n\n":                                     {"a", "b"},
	"# no \\\nV = a":                                        {"a"},
	`V = "a b"c "" "\"\\" \"\\ \# a\ b`:                     {"a bc", "", `"\\`, `"\`, `\#`, `a\ b`},
	"A = x\nLONG = y z\nV = $A$(A)${LONG} $$":               {"xxy", "z", "$"},
	"A = old\nV = $A\nA = new":                              {"old"},
	"A = \"x y\"\nA += z\nV = $(A)":                         {"x y", "z"},
	diag.BOM + "V = a \\\r\n b\r\nV += c\rV += d # caf\xe9": {"a", "b", "c", "d"},
}

func TestValues(t *testing.T) {
	t.Setenv("V", "from the environment")
	for text, want := range values {
		if v, faults := read(t, text); !slices.Equal(v.Words("V"), want) || faults != "" {
			t.Errorf("%q: got %q, want %q\n%s", text, v.Words("V"), want, faults)
		}
	}
}

func TestIncludes(t *testing.T) {
	v, faults := read(t, "N = one\n-include absent\ninclude $(N) ../common/two\nV += last",
		"p/one", "V = one", "common/two", "include three ./four", "p/three", "V += three", "common/three", "V += wrong", "common/four", "V += four")
	if want := []string{"one", "three", "four", "last"}; !slices.Equal(v.Words("V"), want) || faults != "" {
		t.Errorf("got %q\n%s", v.Words("V"), faults)
	}
}

var faulty = map[string]string{
	"\nall: prog":               ":2: error: expected =, := or += after all",
	"V ?= a":                    ":1: error: expected =, := or += after V",
	"= a":                       ":1: error: expected the name of a variable",
	"V = \"a # b\"":             ":1: error: a string is not closed",
	"V = a \\\n b\nV = $(A":     ":3: error: a reference to a variable is not closed",
	"V = a$":                    ":1: error: a reference to a variable is not closed",
	"V = a\\":                   ":1: error: the file ends in a backslash",
	"V = $(HOME)":               ":1: warning: the variable HOME is not set",
	"include absent":            ":1: error: no options file p/absent",
	"include ./Mercury.options": ":1: error: p/Mercury.options includes itself",
}

func TestFaults(t *testing.T) {
	for text, want := range faulty {
		if _, faults := read(t, text); !strings.HasPrefix(faults, "p/"+FileName+want) {
			t.Errorf("%q: got %s, want %s", text, faults, want)
		}
	}
}

func TestLimits(t *testing.T) {
	if _, faults := read(t, "V = "+strings.Repeat("a", 1000)+"\n"+strings.Repeat("V = $V$V\n", 60)); !strings.Contains(faults, "more than 1 MiB") {
		t.Errorf("doubling a value: got %s", faults)
	}
	for _, times := range []int{1, 2} { // a long chain, and one that doubles
		var chain []string
		for name := "f"; len(name) < 120/times; name += "f" {
			chain = append(chain, "p/"+name, strings.Repeat("-include "+name+"f\n", times))
		}
		if _, faults := read(t, "include f", chain...); !strings.Contains(faults, "too many includes") {
			t.Errorf("each file including the next %d times: got %s", times, faults)
		}
	}
}

func TestFlagsComeInTheCompilersOrder(t *testing.T) {
	v, _ := read(t, `
MLLIBS = -lm
LIBRARIES = a b
EXTRA_MCFLAGS = -O3
MCFLAGS = -O2
CFLAGS = "-DA=b c"
GRADEFLAGS = --grade=hlc.gc
MCFLAGS-x.y = --trace deep
MLOBJS-x.y = z.o
LIB_DIRS-x.y = never
`)
	got := [][]string{Parse(v.Flags()).Words(), v.ModuleFlags("x.y"), v.ModuleFlags("x")}
	want := [][]string{
		{"--grade", "hlc.gc", "-O2", "-O3", "--cflag", "-DA=b c", "--ml", "a", "--ml", "b", "-l", "m"},
		{"--trace", "deep", "--link-object", "z.o"},
		nil,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestOnlyPluralFlagsAreSplit(t *testing.T) {
	flags := Parse([]string{"--cflags", "-Ia -I 'b c' -DX", "--cflag", "-Id e", "--c-include-dir=f", "-Ig"})
	if got, want := flags.HeaderDirs(), []string{"a", "b c", "d e", "f"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheValueOfAFlagIsOneWord(t *testing.T) {
	words := []string{"--ld-libflags", "-lm", "--thread-libs", "-lpthread", "--cc", "-Ix", "--trace", "silly"}
	flags := Parse(words)
	if got := flags.Words(); !slices.Equal(got, words) || len(flags.Only(CLibrary, InterfaceDir)) > 0 {
		t.Errorf("got %q", got)
	}
}

func TestALaterFlagTakesAnEarlierBack(t *testing.T) {
	flags := Parse(strings.Fields("--cflag -DA --no-strip --no-cflags --cflags -DB --strip --intermod-opt --no-intermodule-optimisation"))
	if got := flags.Values(CFlags); !slices.Equal(got, []string{"-DB"}) || !flags.On(false, "strip") || flags.Optimized() {
		t.Errorf("got %q, strip %v, optimized %v", got, flags.On(false, "strip"), flags.Optimized())
	}
}

func TestPathsMoveWithinTheWordsForOtherTools(t *testing.T) {
	got := Parse([]string{
		"--cflags", "-include a.h -DX=y -isystem/usr/x", "--cflag", "-iquote", "--cflag", "q", "--cflags", "-O2 -g",
		"--ld-flags", "-Lc -lm -Wl,-L,d,--version-script=v.map", "-L", "e", "-R", "f", "--link-object", "/g.o",
	}).Move(func(_ Role, name string) string { return "../" + name })
	want := "--cflag -include --cflag ../a.h --cflag -DX=y --cflag -isystem/usr/x --cflag -iquote --cflag ../q --cflags -O2 -g " +
		"--ld-flag -L../c --ld-flag -lm --ld-flag -Wl,-L,../d,--version-script=../v.map -L ../e -R f --link-object /g.o"
	if diff := cmp.Diff(want, strings.Join(got.Words(), " ")); diff != "" {
		t.Error(diff)
	}
}

func FuzzFlags(f *testing.F) {
	f.Add("--cflags\n-I a -include\n--ld-flag\n-Wl,-L,,x=\n-lm\n--no-cflags\n-")
	f.Fuzz(func(t *testing.T, text string) {
		flags := Parse(strings.Split(text, "\n"))
		if same := flags.Move(func(_ Role, name string) string { return name }); !slices.Equal(same, flags) {
			t.Errorf("%q became %q", flags.Words(), same.Words())
		}
		if again := Parse(flags.Words()); !slices.Equal(again, flags) {
			t.Errorf("%q is read again as %q", flags.Words(), again.Words())
		}
	})
}

func FuzzRead(f *testing.F) {
	for text := range values {
		f.Add(text)
	}
	for text := range faulty {
		f.Add(text)
	}
	f.Add("MCFLAGS = --grade=a -lm -I . --cflags \"-Ia -Db\" --ml")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "/") {
			t.Skip("an include could leave the test's directory")
		}
		v, _ := read(t, text)
		flags := Parse(v.Flags())
		if again := Parse(flags.Words()); !slices.Equal(flags, again) {
			t.Fatalf("%q is read again as %q", flags, again)
		}
	})
}

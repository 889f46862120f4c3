package scan

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/diag"
)

func (h File) names() string {
	var names []string
	for _, u := range h.Uses {
		names = append(names, u.String())
	}
	return strings.Join(names, " ")
}

var goodBlocks = []struct{ text, names string }{
	{"", ""},
	{"-- use a end\n", ""},
	{"G: ANY\n", ""},
	{"user: BOOLEAN\n", ""},
	{"use a end", "a"},
	{"use a end;", "a"},
	{"use\n\ta\n\n\tmy.pkg.b\nend\nG: ANY\n", "a my.pkg.b"},
	{"use a; b\n;\nc; a end; G: ANY", "a b c a"},
	{"use my\n.\npkg . {: x :} b2_ end", "my.pkg.b2_"},
	{"use a -- b\nc end", "a c"},
	{"use a{: {: b :} c \xe9 :}\nd end", "a d"},
	{"-- {:\nuse a end", "a"},
	{"{: -- :} use a end", "a"},
	{"{:} use b end ::} use a end", "a"},
	{"-- x\ruse b end\nuse a end -- y\r\n", "a"},
	{"use ending; used end", "ending used"},
	{"use a end\n[] (a: A): A\n", "a"},
	{"use a end\n0: NATURAL\n", "a"},
}

func TestScan(t *testing.T) {
	for _, c := range goodBlocks {
		if h := Source("m.al", []byte(c.text)); h.names() != c.names || h.Fault != nil || len(h.Warnings) > 0 {
			t.Errorf("%q: got %q, fault %v, warnings %v; want %q", c.text, h.names(), h.Fault, h.Warnings, c.names)
		}
	}
}

var badBlocks = []struct{ text, want string }{
	{"use end", `1:5: error: expected the name of a module, found "end"`},
	{"use a b end", `1:7: error: expected a new line, ";" or "end", found "b"`},
	{"use a, b end", `1:6: error: expected a new line, ";" or "end", found ","`},
	{"use a {:\n:} b end", `2:4: error: expected a new line, ";" or "end", found "b"`},
	{"use a;; b end", `1:7: error: expected the name of a module, found ";"`},
	{"use a;\nend", `2:1: error: expected the name of a module, found "end"`},
	{"use a.\nend", `2:1: error: expected the name of a module, found "end"`},
	{"use my.case.m end", `1:8: error: expected the name of a module, found the keyword "case"`},
	{"use p.Boolean end", `1:7: error: expected the name of a module, found "Boolean"`},
	{"use p.aB end", `1:7: error: expected the name of a module, found "aB"`},
	{"use ../a end", `1:5: error: expected the name of a module, found "."`},
	{"use é end", `1:5: error: expected the name of a module, found "é"`},
	{"use a\nclass A end", `2:1: error: expected the name of a module, found the keyword "class"`},
	{"\nuse a\n", `2:1: error: this use block is not closed`},
	{"use", `1:4: error: expected the name of a module, found the end of the file`},
	{"use a end class A end", `1:11: error: expected a new line or ";" after the use block, found the keyword "class"`},
	{"use a end\nuse b end", `2:1: error: a second use block`},
	{"use a end\n--x", `2:1: error: expected a declaration, found "--"`},
	{"--\nuse a end", `1:1: error: expected a use block or a declaration, found "--"`},
	{"--\tx\nuse a end", `1:1: error: expected a use block or a declaration, found "--"`},
	{"---- x\nuse a end", `1:1: error: expected a use block or a declaration, found "----"`},
	{" {: {: :}\nuse a end", `1:2: error: this comment is not closed`},
}

func TestScanLocatesFaults(t *testing.T) {
	for _, c := range badBlocks {
		h := Source("m.al", []byte(c.text))
		if h.Fault == nil || !strings.HasPrefix(h.Fault.Error(), "m.al:"+c.want+"\n  hint: ") {
			t.Errorf("%q: got %v, want %s and a hint", c.text, h.Fault, c.want)
		}
	}
}

func TestScanReadsFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "-- caf\xe9\nuse\n    a -- one\n    p.b\nend\n"
	want := Source("m.al", []byte(clean)).Uses
	const returns = ": warning: alba will refuse this file: it has a carriage return outside comments"
	for _, c := range []struct{ text, warning string }{
		{strings.TrimSuffix(clean, "\n"), ""},
		{strings.ReplaceAll(clean, "\n", " \t\n"), ""},
		{clean + "{: \r\n :}", ""},
		{diag.BOM + clean, "m.al:1:1: warning: alba will refuse this file: it has a byte order mark"},
		{strings.ReplaceAll(clean, "\n", "\r\n"), "m.al:2:4" + returns},
		{strings.ReplaceAll(clean, "\n", "\r"), "m.al:1:8" + returns},
		{clean + "class A\nend\r\n", "m.al:7:4" + returns},
	} {
		h := Source("m.al", []byte(c.text))
		warning := ""
		for _, w := range h.Warnings {
			warning += strings.Split(w.Error(), "\n")[0]
		}
		if len(want) != 2 || !slices.Equal(h.Uses, want) || h.Fault != nil || warning != c.warning {
			t.Errorf("%q: got %v, fault %v, warning %q; want %v, warning %q", c.text, h.Uses, h.Fault, warning, want, c.warning)
		}
	}
}

func TestScanFindsUsesInAnyLayout(t *testing.T) {
	blanks := []string{" ", "\t", "{: use x end :}", "{: {:\n:} -- :}"}
	breaks := []string{"\n", "-- x; {:\n"}
	identifier := rapid.StringMatching(`[a-z][a-z0-9_]{0,5}`).Filter(isIdentifier)
	rapid.Check(t, func(t *rapid.T) {
		gap := func() string {
			return strings.Join(rapid.SliceOfN(rapid.SampledFrom(slices.Concat(blanks, breaks)), 0, 3).Draw(t, "gap"), "")
		}
		text := gap() + "use "
		var want []string
		for i, words := range rapid.SliceOfN(rapid.SliceOfN(identifier, 1, 3), 1, 5).Draw(t, "names") {
			if i > 0 {
				text += rapid.SampledFrom(append([]string{";"}, breaks...)).Draw(t, "separator")
			}
			text += gap() + strings.Join(words, gap()+"."+gap()) + gap()
			want = append(want, strings.Join(words, "."))
		}
		text += " end" + gap()
		if h := Source("m.al", []byte(text)); h.Fault != nil || h.names() != strings.Join(want, " ") {
			t.Fatalf("%q: got %q, fault %v", text, h.names(), h.Fault)
		}
	})
}

func wide(text string) string {
	data := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return string(data)
}

var likenesses = map[string]Likeness{
	"":                          Blank,
	"-- nothing yet\n":          Blank,
	"use a end":                 Ours,
	"use Foo end":               Ours,
	"use strict; lib.a end":     Ours,
	"// a slip\nuse a end":      Ours,
	"-----\nuse a end":          Ours,
	"{: x :} class BOOLEAN end": Ours,
	"G: ANY":                    Ours,
	wide("use a end"):           Ours,

	"codeunit 50100 \"Hello\"\r\n{\r\n}":               Foreign,
	diag.BOM + "// c\r\n/* d */ PageExtension 1 X {":   Foreign,
	"#pragma warning disable\nnamespace My.App;":       Foreign,
	"interface \"I Thing\" {}":                         Foreign,
	"dotnet\n{":                                        Foreign,
	wide("table 1 T {}"):                               Foreign,
	"# NOTE: Derived from blib/lib/X.pm.\npackage X;":  Foreign,
	"use strict;\nuse warnings;\nsub f { }":            Foreign,
	"use File::Spec;":                                  Foreign,
	"V \"GNAT Lib v12\"\nA -O2\n":                      Foreign,
	"table(a: BOOLEAN): BOOLEAN":                       unclear,
	"// nothing but a comment of some other language.": unclear,
}

func TestSniff(t *testing.T) {
	for text, want := range likenesses {
		if got := Sniff([]byte(text)); got != want {
			t.Errorf("%q: got %d, want %d", text, got, want)
		}
	}
}

func FuzzScan(f *testing.F) {
	for _, c := range goodBlocks {
		f.Add([]byte(c.text))
	}
	for _, c := range badBlocks {
		f.Add([]byte(c.text))
	}
	for text := range likenesses {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		h, kind := Source("m.al", data), Sniff(data)
		for _, u := range h.Uses {
			// Names become paths, so this also keeps a step inside its directory.
			if !IsPackageName(u.String()) || u.Pos.Line < 1 || u.Pos.Col < 1 {
				t.Fatalf("the use %q at %s", u, u.Pos)
			}
		}
		if h.Fault != nil && (h.Fault.Pos.Line < 1 || h.Fault.Hint == "") {
			t.Fatalf("no place or no remedy: %v", h.Fault)
		}
		if h.Fault != nil || len(h.Uses) == 0 {
			return
		}
		if kind != Ours && !slices.Contains(data[:4], 0) {
			t.Fatalf("a file with a good use block is taken for kind %d", kind)
		}
		plain := fmt.Sprintf("use %s end", strings.ReplaceAll(h.names(), " ", ";"))
		if again := Source("m.al", []byte(plain)); again.Fault != nil || again.names() != h.names() {
			t.Fatalf("%q gives %q, fault %v", plain, again.names(), again.Fault)
		}
	})
}

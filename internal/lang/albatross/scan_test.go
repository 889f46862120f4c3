package albatross

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/diag"
)

func (h header) names() string {
	var names []string
	for _, u := range h.uses {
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
		if h := scan("m.al", []byte(c.text)); h.names() != c.names || h.fault != nil || len(h.warnings) > 0 {
			t.Errorf("%q: got %q, fault %v, warnings %v; want %q", c.text, h.names(), h.fault, h.warnings, c.names)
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
		h := scan("m.al", []byte(c.text))
		if h.fault == nil || !strings.HasPrefix(h.fault.Error(), "m.al:"+c.want+"\n  hint: ") {
			t.Errorf("%q: got %v, want %s and a hint", c.text, h.fault, c.want)
		}
	}
}

func TestScanReadsFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "-- caf\xe9\nuse\n    a -- one\n    p.b\nend\n"
	want := scan("m.al", []byte(clean)).uses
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
		h := scan("m.al", []byte(c.text))
		warning := ""
		for _, w := range h.warnings {
			warning += strings.Split(w.Error(), "\n")[0]
		}
		if len(want) != 2 || !slices.Equal(h.uses, want) || h.fault != nil || warning != c.warning {
			t.Errorf("%q: got %v, fault %v, warning %q; want %v, warning %q", c.text, h.uses, h.fault, warning, want, c.warning)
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
		if h := scan("m.al", []byte(text)); h.fault != nil || h.names() != strings.Join(want, " ") {
			t.Fatalf("%q: got %q, fault %v", text, h.names(), h.fault)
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

var likenesses = map[string]likeness{
	"":                          blank,
	"-- nothing yet\n":          blank,
	"use a end":                 ours,
	"use Foo end":               ours,
	"use strict; lib.a end":     ours,
	"// a slip\nuse a end":      ours,
	"-----\nuse a end":          ours,
	"{: x :} class BOOLEAN end": ours,
	"G: ANY":                    ours,
	wide("use a end"):           ours,

	"codeunit 50100 \"Hello\"\r\n{\r\n}":               foreign,
	diag.BOM + "// c\r\n/* d */ PageExtension 1 X {":   foreign,
	"#pragma warning disable\nnamespace My.App;":       foreign,
	"interface \"I Thing\" {}":                         foreign,
	"dotnet\n{":                                        foreign,
	wide("table 1 T {}"):                               foreign,
	"# NOTE: Derived from blib/lib/X.pm.\npackage X;":  foreign,
	"use strict;\nuse warnings;\nsub f { }":            foreign,
	"use File::Spec;":                                  foreign,
	"V \"GNAT Lib v12\"\nA -O2\n":                      foreign,
	"table(a: BOOLEAN): BOOLEAN":                       unclear,
	"// nothing but a comment of some other language.": unclear,
}

func TestSniff(t *testing.T) {
	for text, want := range likenesses {
		if got := sniff([]byte(text)); got != want {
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
		h, kind := scan("m.al", data), sniff(data)
		for _, u := range h.uses {
			// Names become paths, so this also keeps a step inside its directory.
			if !isPackageName(u.String()) || u.pos.Line < 1 || u.pos.Col < 1 {
				t.Fatalf("the use %q at %s", u, u.pos)
			}
		}
		if h.fault != nil && (h.fault.Pos.Line < 1 || h.fault.Hint == "") {
			t.Fatalf("no place or no remedy: %v", h.fault)
		}
		if h.fault != nil || len(h.uses) == 0 {
			return
		}
		if kind != ours && !slices.Contains(data[:4], 0) {
			t.Fatalf("a file with a good use block is taken for kind %d", kind)
		}
		plain := fmt.Sprintf("use %s end", strings.ReplaceAll(h.names(), " ", ";"))
		if again := scan("m.al", []byte(plain)); again.fault != nil || again.names() != h.names() {
			t.Fatalf("%q gives %q, fault %v", plain, again.names(), again.fault)
		}
	})
}

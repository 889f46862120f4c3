package scan

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/diag"
)

// summary spells what was found, with a + before each public name.
func summary(source string) (found, faults string) {
	var diags diag.List
	file := Source("f.m", []byte(source), &diags)
	if file == nil {
		return "other", diags.String()
	}
	var parts []string
	add := func(key string, names ...Name) {
		for _, name := range names {
			if name.Public {
				parts = append(parts, key+":+"+name.Text)
			} else {
				parts = append(parts, key+":"+name.Text)
			}
		}
	}
	for _, m := range file.Modules {
		add(map[bool]string{false: "module", true: "package"}[file.IsPackage], m.Name)
		add("import", m.Imports...)
		add("include", m.Includes...)
		add("foreign", m.Foreign...)
		add("package", m.Packages...)
	}
	if file.Main != nil {
		add("main", *file.Main)
	}
	add("file", file.Included...)
	add("facts", file.FactTables...)
	add("header", file.Headers...)
	return strings.Join(parts, " "), diags.String()
}

const head = ":- module m.\n"

var declarations = map[string]string{
	":- interface. :- import_module a, b.c. :- implementation. :- use_module d.":      "import:+a import:+b.c import:d",
	":- import_module 'a', b__c, 'd.e', f.'g'.":                                       "import:a import:b.c import:d.e import:f.g",
	":- import_module '__a', 'x\\x41\\', 'it''s', '\\u00e9', '\\101\\'.":              "import:__a import:xA import:it's import:é import:A",
	":- import_module(a). :-(use_module((b, c))). (:- 'import_module' d).":            "import:a import:b import:c import:d",
	":-\n% one\nimport_module /* two. */ a\n#12\n, b .c.% three":                      "import:a import:b.c",
	":- interface. :- include_module a, m.b. :- implementation. :- include_module c.": "include:+m.a include:+m.b include:m.c",

	":- interface. :- module n. :- interface. :- import_module a. :- end_module n. :- import_module b.\n" +
		":- implementation. :- module m.n. :- implementation. :- use_module c. :- module o. :- include_module n.o.p. :- end_module o.\n" +
		":- end_module m.n. :- import_module d. :- end_module m.": "import:+b import:d module:+m.n import:+a import:c module:m.n.o include:m.n.o.p",

	`:- pragma foreign_import_module("C", a.b). :- pragma foreign_import_module(c, d). :- pragma foreign_import_module("C#", e).`:                          "foreign:a.b foreign:d",
	`:- pragma foreign_decl("C", include_file("a.h")). :- pragma foreign_decl("C", local, include_file("../b.h")).`:                                        "file:+a.h file:../b.h",
	`:- pragma foreign_proc("C", f(X::in, [a]) = (Y::out), [promise_pure, b], "#include ""a.h"""). :- pragma foreign_proc("C#", p, [], "#include <b.h>").`: "header:a.h",
	`:- pragma foreign_code("C", include_file("a b.c")). :- pragma foreign_code("Java", include_file("A.java")).`:                                          "file:a b.c",
	`:- pragma fact_table(p/2, "a"). :- pragma fact_table(pred(m.q/2), "b\"c").`:                                                                           `facts:a facts:b"c`,
	":- pragma foreign_decl(\"C\", \"\n #include \"\"a.h\"\"\n# include \\\"b.h\\\"\n#include <c.h>\n\").":                                                 "header:+a.h header:+b.h header:+c.h",

	":- interface. :- pred main(io::di, io::uo) is det.":               "main:+m",
	":- interface. :- impure pred m.main(io.state, io).":               "main:+m",
	":- interface. :- pred main(pair(a, b), {c, d}).":                  "main:+m",
	":- interface. :- pred main(a, b, c). :- pred main(pair(a, b)).":   "",
	":- interface. :- pred domain(io, io). :- func main(io, io) = io.": "",
	":- implementation. :- pred main(io::di, io::uo) is det.":          "",
}

func TestDeclarations(t *testing.T) {
	for source, want := range declarations {
		want = strings.TrimSpace("module:m " + want)
		if found, faults := summary(head + source); found != want || faults != "" {
			t.Errorf("%s\n got %s\nwant %s\n%s", source, found, want, faults)
		}
	}
}

// traps are parts of a clause after which a careless scanner is inside a string or a comment, or at a new term.
var traps = []string{
	`0''`, `0'"`, `0'%`, `0'\`, `0'. `, `0'é`, `x0'a. '`, `10'. '`, `"\x41\"`, `"\101\"`, `'\x41\'`, `"\u0041\""`, `"\\"`, `"a""b. "`, `''''`,
	"\"a\\\nb\"", "\". \n:- import_module no.\n\"", "'. :- import_module no. '", "/* \". :- import_module no. */", "/**/", "/*/ */",
	"% \". :- import_module no.\n", `X =.. Y`, `1.5`, `a.b`, `X +/* Y`, "a `b` c", `!.IO`, `a :- b`, `0'/* x`, `0'+/* " */`, `"%"`, `"/*"`,
}

func TestTrapsHideNoImportAndShowNone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source, want := head, "module:m"
		for i := range rapid.IntRange(1, 4).Draw(t, "terms") {
			clause := strings.Join(rapid.SliceOfN(rapid.SampledFrom(traps), 1, 4).Draw(t, "traps"), " ")
			start := rapid.SampledFrom([]string{"p :- ", ":- type t == ", ":- interface. :- pred main(a, b, ", "X = "}).Draw(t, "start")
			source += start + clause + rapid.SampledFrom([]string{" . ", " 0'+.\n", " /**/.%\n", " 1.\n"}).Draw(t, "end")
			source += fmt.Sprintf(":- implementation. :- import_module m%d.\n", i)
			want += fmt.Sprintf(" import:m%d", i)
		}
		if found, faults := summary(source); found != want || faults != "" {
			t.Fatalf("%s\n got %s\nwant %s\n%s", source, found, want, faults)
		}
	})
}

func TestKindsOfFile(t *testing.T) {
	for source, want := range map[string]string{
		"": "other",
		"% :- module a.\nputs(\":- module b.\");":                              "other",
		"#import <Foundation/Foundation.h>\n@implementation A // it's\n@end\n": "other",
		"% MATLAB\nfunction y = f(x)\n  y = x';\nend\n":                        "other",
		"/* c */ :- pragma source_file(\"g.y\").\n#3\n:- module a.b.":          "module:a.b",
		":- package p.q. :- interface. :- include_module a. :- use_package r. :- implementation. :- include_module b. :- import_package s.t. :- end_package p.q.": "package:p.q include:+a include:b package:+r package:s.t",
	} {
		if found, faults := summary(source); found != want || faults != "" {
			t.Errorf("%s\n got %s\nwant %s\n%s", source, found, want, faults)
		}
	}
}

var faulty = map[string]string{
	head + ":-\u00a0import_module a.":            "f.m:2:3: error: mmc refuses the character U+00A0",
	head + "\x1b[1m:- import_module a.":          "f.m:2:1: error: mmc refuses the character U+001B",
	"\x1b[1m:- module m.\n":                      "f.m:1:1: error: the file does not start",
	":- interface.\n":                            "f.m:1:1: error: the file does not start",
	"oops\n:- module m.\n":                       "f.m:1:1: error: the file does not start",
	head + "p(\"a).\n:- import_module a.":        "f.m:2:3: error: this quote or comment is never closed",
	head + "/* a\n:- import_module a.":           "f.m:2:1: error: this quote or comment is never closed",
	head + ":- import_module A.":                 "f.m:2:18: error: expected a module name",
	head + ":- import_module a\n:- type t.":      "f.m:3:1: error: expected a comma or a full stop after a",
	head + ":- import_module '../a'.":            "f.m:2:18: error: files cannot be named after",
	":- module '-o'.":                            "f.m:1:11: error: files cannot be named after",
	head + ":- module n.":                        "f.m:2:11: error: the nested module m.n has no end",
	head + ":- module n. :- end_module o.":       "f.m:2:14: error: end_module o does not end m.n",
	head + ":- end_module m.\np.":                "f.m:3:1: error: text after the end of m",
	head + ":- include_module x.a.":              "f.m:2:19: error: x.a cannot be a submodule of m",
	head + ":- pragma fact_table(p/1, f).":       "f.m:2:27: error: expected the name of a file",
	head + strings.Repeat(":- module n.\n", 200): "f.m:101:11: error: submodules nest more than 100 deep",
	":- package p.\n:- import_module a.":         "f.m:2:1: error: a package file cannot hold this",
}

func TestFaults(t *testing.T) {
	for source, want := range faulty {
		if _, faults := summary(source); !strings.Contains(faults, want) {
			t.Errorf("%.80s\n got %s\nwant %s", source, faults, want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "% about\n:- module m.\n% more\n:- import_module a,\n b.\n"
	for name, variant := range map[string]struct{ source, warning string }{
		"BOM":             {diag.BOM + clean, "f.m:1:1: warning: the file starts with a byte order mark"},
		"CRLF":            {strings.ReplaceAll(clean, "\n", "\r\n"), ""},
		"lone CR":         {strings.ReplaceAll(clean, "\n", "\r"), "f.m:1:8: warning: a line ends in a lone CR"},
		"no last newline": {strings.TrimSpace(clean), ""},
		"Latin-1":         {strings.ReplaceAll(clean, "more", "caf\xe9"), ""},
		"tabs":            {strings.ReplaceAll(clean, " ", "\t"), ""},
	} {
		var diags diag.List
		imports := Source("f.m", []byte(variant.source), &diags).Modules[0].Imports
		if want := []Name{{Text: "a", Pos: diag.Pos{File: "f.m", Line: 4, Col: 18}}, {Text: "b", Pos: diag.Pos{File: "f.m", Line: 5, Col: 2}}}; !slices.Equal(imports, want) {
			t.Errorf("%s: got %v", name, imports)
		}
		if got := diags.String(); !strings.HasPrefix(got, variant.warning) || (got == "") != (variant.warning == "") {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func largeSource(clauses int) []byte {
	return []byte(head + ":- interface.\n:- import_module list.\n" + strings.Repeat(`
    % Writes the items, one a line.
:- pred write_items(list(T)::in, io::di, io::uo) is det.
:- pragma inline(pred(write_items/3)).
write_items([Item | Items], !IO) :-
    io.format("%s\n", [s(string.string(Item))], !IO),
    write_items(Items, !IO).
`, clauses))
}

func TestAllocationsDoNotGrowWithTheCode(t *testing.T) {
	count := func(data []byte) float64 {
		return testing.AllocsPerRun(5, func() { Source("f.m", data, &diag.List{}) })
	}
	if small, large := count(largeSource(1)), count(largeSource(1000)); large > small {
		t.Errorf("%v allocations for one clause, %v for 1,000", small, large)
	}
}

func BenchmarkScan(b *testing.B) {
	data := largeSource(1000)
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		Source("f.m", data, &diag.List{})
	}
}

func FuzzScan(f *testing.F) {
	for source := range declarations {
		f.Add(head + source)
	}
	for source := range faulty {
		f.Add(source)
	}
	f.Add(head + strings.Join(traps, " "))
	f.Fuzz(func(t *testing.T, source string) {
		if file := Source("f.m", []byte(source), &diag.List{}); file != nil {
			known := map[string]bool{}
			for i, m := range file.Modules {
				if !ValidName(m.Text) || known[m.Text] || i > 0 && !known[Parent(m.Text)] {
					t.Fatalf("the module %q is unsafe, repeated, or before its parent", m.Text)
				}
				known[m.Text] = true
			}
		}
		// Skipping by bytes must end a term where reading its tokens does.
		quick, slow := lexer{data: []byte(source)}, lexer{data: []byte(source)}
		quick.skipTerm()
		last := slow.next()
		for last.kind != eof && last.kind != stop {
			last = slow.next()
		}
		if quick.at != last.end {
			t.Fatalf("skipping ends at %d, and the tokens at %d", quick.at, last.end)
		}
	})
}

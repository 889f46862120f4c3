package scan

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nyala/nyala/internal/diag"
)

// paths gives the required paths, with blanks between them.
func (s File) paths() string {
	var paths []string
	for _, r := range s.Requires {
		paths = append(paths, string(r.Path))
	}
	return strings.Join(paths, " ")
}

// goodSources parse, in 3.0.0 and after.
var goodSources = []struct{ name, file, text, want string }{
	{"empty", "m.lp", "", ""},
	{"every form", "m.lp", "require P.a P.b;\nrequire open P.c;require private open P.d P.e;require P.f as F;", "P/a P/b P/c P/d P/e P/f"},
	{"open loads nothing", "m.lp", "open P.a; private open P.b;", ""},
	{"late and over lines", "m.lp", "symbol A : TYPE;\nrequire\n\tP.a\n  P.a // P.no\n /* P.no */ P.b\n;", "P/a P/a P/b"},
	{"comments after dots", "m.lp", "require P./*x*//*y*/a;", "P/a"},
	{"nested comments", "m.lp", `/* /* " */ require P.no; // */ require P.a; /*/ require P.no; */`, "P/a"},
	{"line comment", "m.lp", "// /* \"\nrequire P.a; // require P.no;\rrequire P.b;", "P/a P/b"},
	{"strings", "m.lp", "prover \"require P.no;\n/*\\\"; require P.a;", "P/a"},
	{"escaped names", "m.lp", `symbol {|require P.no; " /*|} : TYPE; require P.{|x.y|}.{|a b||};`, "P/x.y/a b|"},
	{"odd letters", "m.lp", "require a-b.é.1a.c\u00a0d;", "a-b/é/1a/c\u00a0d"},
	{"keywords as parts", "m.lp", "require open.rule.k private.as as.require;", "open/rule/k private/as as/require"},
	{"not the keyword", "m.lp", "symbol require' : ∀require; type P.require; type P./**/require; type require.x; type @require; rule f $require ↪ x;", ""},
	{"lone slash", "m.lp", "symbol / : TYPE;require P.a;", "P/a"},
	{"dedukti", "m.dk", "#REQUIRE a.\nT : Type.\n#REQUIRE \t b_1 .", "a b_1"},
	{"dedukti comments", "m.dk", "(; (; \" ;) #REQUIRE no. ;) #REQUIRE a.", "a"},
	{"dedukti escapes", "m.dk", "{|x\\|}#REQUIRE\tno.(;|} : Type. #REQUIRE a.", "a"},
}

func TestScan(t *testing.T) {
	for _, c := range goodSources {
		s := Source(c.file, []byte(c.text))
		if s.paths() != c.want || len(s.Faults) > 0 {
			t.Errorf("%s: got %q and faults %v, want %q", c.name, s.paths(), s.Faults, c.want)
		}
	}
	if got := Source("m.dk", []byte(`#PRINT "\" #REQUIRE no.". #REQUIRE sub.c.`)).paths(); got != "sub" {
		t.Errorf("got %q, want sub", got)
	}
}

func TestScanFaults(t *testing.T) {
	for _, c := range []struct{ file, text, want, paths string }{
		{"m.lp", "require P.a, P.b;", `m.lp:1:12: error: expected a module path or ";"`, "P/a"},
		{"m.lp", "require P.a\nrequire P.b;", `m.lp:2:1: error: expected a module path or ";"`, "P/a P/b"},
		{"m.lp", "require P.a", `m.lp:1:12: error: expected a module path or ";"`, "P/a"},
		{"m.lp", "require P. a;", `m.lp:1:9: error: expected a module path`, ""},
		{"m.lp", "require a;", "m.lp:1:9: error: a is not a module path", ""},
		{"m.lp", "require private P.a;", `m.lp:1:17: error: expected "open"`, ""},
		{"m.lp", "require open private P.a;", "m.lp:1:14: error: expected a module path", ""},
		{"m.lp", "require open P.a as A;", "m.lp:1:18: error: expected a module path", "P/a"},
		{"m.lp", "require P.a P.b as A;", "m.lp:1:17: error: expected a module path", "P/a P/b"},
		{"m.lp", "require P.a as ;", "m.lp:1:16: error: expected one name", "P/a"},
		{"m.lp", "require P.{|..|}.a P.b;", "m.lp:1:9: error: in P.{|..|}.a, {|..|} is not the name of a file", "P/b"},
		{"m.lp", "require P.{|/etc/x|};", "m.lp:1:9: error: in P.{|/etc/x|}", ""},
		{"m.lp", "require P.{||};", "m.lp:1:9: error: in P.{||}", ""},
		{"m.lp", "require P.{|a;", "m.lp:1:11: error: this escaped identifier is not closed", ""},
		{"m.lp", "é /* /* */ require P.a;", "m.lp:1:3: error: this comment is not closed", ""},
		{"m.lp", "\n\" require P.a;", "m.lp:2:1: error: this string is not closed", ""},
		{"m.lp", diag.BOM + "require P.a;", "m.lp:1:1: warning: the file starts with a byte order mark", "P/a"},
		{"m.lp", "// caf\xe9\nrequire P.a;", "m.lp:1:7: warning: this byte is not UTF-8", "P/a"},
		{"m.lp", "require\u00a0P.a;", "m.lp:1:1: warning: this is no require", ""},
		{"m.dk", diag.BOM + "#REQUIRE a.", "m.dk:1:1: warning: the file starts with a byte order mark", "a"},
		{"m.dk", "#REQUIRE\na.", "m.dk:1:1: error: expected a module name", ""},
		{"m.dk", "#REQUIRE {|a|}.", "m.dk:1:1: error: expected a module name", ""},
		{"m.dk", "(; #REQUIRE a.", "m.dk:1:1: error: this comment is not closed", ""},
		{"m.dk", `"\`, "m.dk:1:1: error: this string is not closed", ""},
	} {
		s := Source(c.file, []byte(c.text))
		if len(s.Faults) != 1 || !strings.HasPrefix(s.Faults[0].Error(), c.want) || s.paths() != c.paths {
			t.Errorf("%q: got %q and %v, want %q and %s", c.text, s.paths(), s.Faults, c.paths, c.want)
		}
	}
}

func TestScanEffects(t *testing.T) {
	for text, want := range map[string]string{
		`flag "eta_equality" on; flag /**/ "eta_equality" off;`: `flag "eta_equality" on, flag "eta_equality" off`,
		`flag "print_implicits" on; // flag "eta_equality" on;`: "",
		`prover "Z3"; require A.b C.d ; prover_timeout 5;`:      `prover "Z3", require A.b C.d ;, prover_timeout 5`,
		`print prover; print prover_timeout; search "x";`:       "",
		`builtin /**/ "String" ≔ S; builtin "T" ≔ T;`:           "String",
		`symbol s ≔ "x";`:                                        "literals",
		`symbol t : T ≔ begin why3 "Z3" end;`:                    "why3",
		`symbol t : T ≔ begin eval auto end;`:                    "why3",
		`symbol why3' : P.why3; builtin "String_of" ≔ {|why3|};`: "",
		`opaque symbol a ≔ b; opaque private symbol c ≔ b;`:      "",
		`symbol a ≔ b; opaque a;`:                                "",
		`symbol a ≔ b; opaque b;`:                                "seals",
		`symbol a ≔ b; open P.q; opaque a;`:                      "seals",
		`symbol a ≔ b; opaque a.x;`:                              "seals",
		`opaque rule.x;`:                                         "seals",
		`symbol {|a|} ≔ b; opaque {|b|};`:                        "seals",
	} {
		var effects Effects
		file := WithEffects("m.lp", []byte(text), &effects)
		var got []string
		for _, e := range effects.Events {
			got = append(got, strings.TrimSpace(text[e.Start:e.End]+e.Setting+" "+e.Value))
		}
		for name, set := range map[string]bool{"seals": effects.Seals, "literals": effects.Literals, "String": effects.String, "why3": file.Why3} {
			if set {
				got = append(got, name)
			}
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestSpelling(t *testing.T) {
	for path, want := range map[Path]string{
		"P/a-b/é": "P.a-b.é", "P/x.y/a b": "P.{|x.y|}.{|a b|}", "P/rule/12/1a": "P.{|rule|}.{|12|}.1a", "P/a|": "P.{|a||}",
	} {
		back, err := ParsePath(want)
		if diff := cmp.Diff([]any{want, path, nil}, []any{path.String(), back, err}); diff != "" {
			t.Error(diff)
		}
	}
}

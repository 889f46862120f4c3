package project

import (
	"fmt"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/diag"
	"github.com/nyala/nyala/internal/lang/lambdapi/scan"
)

func FuzzPackageFile(f *testing.F) {
	f.Add([]byte("package_name = p\nroot_path = a.b\n"))
	f.Add([]byte(diag.BOM + "# c\r\npackage_name=\rroot_path = /**/{|a|}./* */rule # c"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var diags diag.List
		m := parsePackageFile(PackageFile, data, &diags)
		if m.root == "" {
			if !diags.Failed() {
				t.Error("no root path and no error")
			}
			return
		}
		if !filepath.IsLocal(string(m.root)) || path.Clean(string(m.root)) != string(m.root) {
			t.Errorf("the path %q is not contained", m.root)
		}
		if back, err := scan.ParsePath(m.root.Plain()); back != m.root {
			t.Errorf("%q reads back as %q, %v", m.root, back, err)
		}
	})
}

// savedAs are the ways in which people save a file.
var savedAs = map[string]func(string) string{
	"BOM":             func(s string) string { return diag.BOM + s },
	"CRLF":            strings.NewReplacer("\n", "\r\n").Replace,
	"lone CR":         strings.NewReplacer("\n", "\r").Replace,
	"no last newline": strings.TrimSpace,
	"Latin-1":         strings.NewReplacer("é", "\xe9").Replace,
	"tabs":            strings.NewReplacer(" ", "\t", "\n", " \t\n").Replace,
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	warned := map[string]bool{
		"m.lp BOM": true, "m.lp Latin-1": true, "m.dk BOM": true, "lambdapi.pkg BOM": true, "lambdapi.pkg lone CR": true,
	}
	for how, save := range savedAs {
		for file, text := range map[string]string{
			"m.lp":      "require P.a; // café\nrequire open\nP.b;\n",
			"m.dk":      "#REQUIRE a. (; café ;)\n#REQUIRE b.\n",
			PackageFile: "package_name = p\n# café\nroot_path = P.q\n",
		} {
			read := func(text string) (result string, warnings int) {
				var diags diag.List
				if file == PackageFile {
					result = fmt.Sprint(parsePackageFile(file, []byte(text), &diags))
				} else {
					s := scan.Source(file, []byte(text))
					for _, r := range s.Requires {
						result += fmt.Sprintln(r.Path, r.Pos.Line)
					}
					for _, d := range s.Faults {
						diags.Add(d)
					}
				}
				if diags.Failed() {
					t.Errorf("%s with %s: %s", file, how, &diags)
				}
				return result, len(diags.Sorted())
			}
			want, _ := read(text)
			if got, warnings := read(save(text)); got != want || (warnings > 0) != warned[file+" "+how] {
				t.Errorf("%s with %s: got %q and %d warnings, want %q", file, how, got, warnings, want)
			}
		}
	}
}

func TestPackageFile(t *testing.T) {
	for _, c := range []struct{ text, root, fault string }{
		{"root_path = A.b", "A/b", ""},
		{"  # x=y=z\n\nroot_path=X\nurl = u\nRoot_Path = Y\nroot_path = A # c", "A", ""},
		{"root_path = A#c", "A#c", ""},
		{"root_path = rule.x", "rule/x", ""},
		{"root_path = a-b.c", "a-b/c", ""},
		{"root_path = A B", "A", `lambdapi.pkg:2: warning: the root path is A, as Lambdapi ignores "B"`},
		{"root_path = A/B", "A", `lambdapi.pkg:2: warning: the root path is A, as Lambdapi ignores "/B"`},
		{"root_path = A\nurl=a=b", "A", "lambdapi.pkg:3: error: this line has 2 equals signs"},
		{"root_path = A\nwords", "A", "lambdapi.pkg:3: error: this line has 0 equals signs"},
		{"", "", "lambdapi.pkg: error: root_path is missing"},
		{"root_path =", "", "lambdapi.pkg:2: error: bad root_path"},
		{`root_path = "A"`, "", "lambdapi.pkg:2: error: bad root_path"},
		{"root_path = A.", "", "lambdapi.pkg:2: error: bad root_path"},
		{"root_path = ../A", "", "lambdapi.pkg:2: error: bad root_path"},
		{"root_path = 12", "", `lambdapi.pkg:2: error: bad root_path "12": it is a number`},
		{"root_path = rule", "", `lambdapi.pkg:2: error: bad root_path "rule": it is a keyword`},
		{"root_path = {|..|}.A", "", `lambdapi.pkg:2: error: bad root_path "{|..|}.A": {|..|} is not the name`},
		{"root_path = A.{|b c|}", "", `lambdapi.pkg:2: error: bad root_path "A.{|b c|}": the checker finds no module`},
	} {
		var diags diag.List
		m := parsePackageFile(PackageFile, []byte("package_name = my p\n"+c.text), &diags)
		if got := diags.String(); m.name != "my p" || string(m.root) != c.root || !strings.HasPrefix(got, c.fault) || (got == "") != (c.fault == "") {
			t.Errorf("%q: got %+v and %q, want %s and %q", c.text, m, got, c.root, c.fault)
		}
	}
	var diags diag.List
	if parsePackageFile(PackageFile, []byte("root_path = A"), &diags); !strings.Contains(diags.String(), "error: package_name is missing") {
		t.Errorf("got %q", &diags)
	}
}

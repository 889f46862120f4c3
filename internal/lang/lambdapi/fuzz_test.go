package lambdapi

import (
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/diag"
)

// checkContained fails if a path could lead out of the directory that it is joined to.
func checkContained(t *testing.T, p modPath) {
	t.Helper()
	if s := string(p); path.Clean(s) != s || path.IsAbs(s) || slices.Contains(strings.Split(s, "/"), "..") {
		t.Errorf("the path %q is not contained", s)
	}
}

func fuzzScanner(f *testing.F, file, tail, last string) {
	for _, c := range goodSources {
		if c.file == file {
			f.Add([]byte(c.text))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		s := scanSource(file, data)
		for _, r := range s.requires {
			checkContained(t, r.path)
			for _, spelling := range []string{r.written, r.path.String()} {
				if back, err := parsePath(spelling); back != r.path {
					t.Errorf("%q reads back as %q, %v; want %q", spelling, back, err, r.path)
				}
			}
		}
		// Only a text with an error may hide a require that follows it.
		if !slices.ContainsFunc(s.faults, func(d *diag.Diagnostic) bool { return !d.Warning }) {
			longer := scanSource(file, slices.Concat(data, []byte(tail)))
			want := last
			if len(s.requires) > 0 {
				want = s.paths() + " " + last
			}
			if got := longer.paths(); got != want {
				t.Errorf("with a last require: got %q, want %q", got, want)
			}
		}
	})
}

func FuzzScanLambdapi(f *testing.F) { fuzzScanner(f, "m.lp", "\n;require Z.z;", "Z/z") }

func FuzzScanDedukti(f *testing.F) { fuzzScanner(f, "m.dk", "\n#REQUIRE z.", "z") }

func FuzzPackageFile(f *testing.F) {
	f.Add([]byte("package_name = p\nroot_path = a.b\n"))
	f.Add([]byte(diag.BOM + "# c\r\npackage_name=\rroot_path = /**/{|a|}./* */rule # c"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var diags diag.List
		m := parsePackageFile(packageFile, data, &diags)
		if m.root == "" {
			if !diags.Failed() {
				t.Error("no root path and no error")
			}
			return
		}
		checkContained(t, m.root)
		if back, err := parsePath(m.root.plain()); back != m.root {
			t.Errorf("%q reads back as %q, %v", m.root, back, err)
		}
	})
}

package scan

import (
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/diag"
)

// checkContained fails if a path could lead out of the directory that it is joined to.
func checkContained(t *testing.T, p Path) {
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
		var effects Effects
		s, end := WithEffects(file, data, &effects), 0
		for _, e := range effects.Events {
			if e.End > 0 && (e.Start < end || e.End > len(data) || !strings.HasPrefix(string(data[e.Start:e.End]), "require")) {
				t.Errorf("a require from %d to %d, after %d", e.Start, e.End, end)
			}
			end = max(end, e.End)
		}
		for _, r := range s.Requires {
			checkContained(t, r.Path)
			for _, spelling := range []string{r.Written, r.Path.String()} {
				if back, err := ParsePath(spelling); back != r.Path {
					t.Errorf("%q reads back as %q, %v; want %q", spelling, back, err, r.Path)
				}
			}
		}
		// Only a text with an error may hide a require that follows it.
		if !slices.ContainsFunc(s.Faults, func(d *diag.Diagnostic) bool { return !d.Warning }) {
			longer := Source(file, slices.Concat(data, []byte(tail)))
			want := last
			if len(s.Requires) > 0 {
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

package findlib

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/host"
)

const sample = `# a comment with a "quote
requires = "a, b"   requires(native) = "c"
requires(native,-mt) = "never" requires(mt) += "d"
text = "say \"x\" \\"
package "inner" ( directory = "in" package "most" ( plugin(native) = "x.cmxs" ) )`

func TestVariables(t *testing.T) {
	m, fault := Parse("META", []byte(sample))
	if fault != nil {
		t.Fatal(fault)
	}
	for want, got := range map[string][]string{
		"a b": m.List("requires"), "c d": m.List("requires", Native...), "never": m.List("requires", "native"),
		`say "x" \`: m.List("text"), "x.cmxs": m.Sub("inner").Sub("most").List("plugin", Native...), "": m.List("absent"),
	} {
		if strings.Join(got, " ") != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"a = \"1\"\nb \"2\"":                  "META:2:3: error: expected =",
		`a = "open`:                           "META:1:5: error: this quote is never closed",
		`package "p" (`:                       "expected )",
		`package "p" () package "p" ()`:       "defined twice",
		`a = "1" )`:                           "META:1:9: error: expected a variable",
		strings.Repeat(`package "p" (`, 1000): "more than 100 deep",
		strings.Repeat(" ", MaxSize+1):        "larger than 4 MiB",
	} {
		if _, fault := Parse("META", []byte(text)); fault == nil || !strings.Contains(fault.Error(), want) {
			t.Errorf("%.40q gives %v, want %q", text, fault, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, fault := Parse("META", data)
		if (m == nil) == (fault == nil) {
			t.Fatalf("got %v and %v", m, fault)
		}
		if m != nil && slices.ContainsFunc(m.Subs, func(name string) bool { return m.Sub(name) == nil }) {
			t.Errorf("one of %q is not defined", m.Subs)
		}
	})
}

func TestWhatIsLoaded(t *testing.T) {
	dir := t.TempDir()
	for file, text := range map[string]string{
		"first/top/META":  `package "p" ( directory = "sub" requires = "flat absent top.p" plugin(native) = "p.cmxs @old/o2.cmxs" )`,
		"second/top/META": `package "p" ( plugin(native) = "shadowed.cmxs" )`, "second/top/shadowed.cmxs": "",
		"second/META.flat": `directory = "+deep" requires = "old broken" plugin(native) = "f.cmxs" plugin(byte) = "f.cma"`,
		"second/old/META":  `archive(native) = "o.cmxa" archive(native,plugin) = "o.cmxs"`, "second/broken/META": "(",
		"first/top/sub/p.cmxs": "", "std/deep/f.cmxs": "", "std/deep/f.cma": "", "second/old/o.cmxs": "", "second/old/o2.cmxs": "", "second/old/o.cmxa": "",
	} {
		file = filepath.Join(dir, file)
		if os.MkdirAll(filepath.Dir(file), 0o777) != nil || os.WriteFile(file, []byte(text), 0o666) != nil {
			t.Fatal("cannot write ", file)
		}
	}
	f := &Finder{Host: host.New(), Path: []string{filepath.Join(dir, "first"), filepath.Join(dir, "second")}, Stdlib: filepath.Join(dir, "std")}
	var got []string
	for _, p := range f.Closure([]string{"top.p", "../second/top"}, nil) {
		for _, file := range f.Loaded(p) {
			got = append(got, filepath.ToSlash(file[len(dir)+1:]))
		}
	}
	slices.Sort(got)
	want := strings.Fields(`first/top/META first/top/sub/p.cmxs second/META.flat second/broken/META
		second/old/META second/old/o.cmxs second/old/o2.cmxs std/deep/f.cmxs`)
	if got = slices.Compact(got); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAgreesWithOcamlfind(t *testing.T) {
	tool, err := exec.LookPath("ocamlfind")
	if err != nil {
		t.Skip("ocamlfind is not on PATH")
	}
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	h := host.New()
	config := Configure(h, tool)
	f := &Finder{Host: h, Path: config.Path, Stdlib: config.Stdlib}
	listed, err := exec.Command(tool, "list").Output()
	if err != nil || len(listed) == 0 {
		t.Fatalf("ocamlfind lists nothing: %v", err)
	}
	args, all := []string{"query", "-predicates", strings.Join(Native, ","), "-format", "%p|%m|%d|%(requires)"}, f.All()
	for line := range strings.Lines(string(listed)) {
		args = append(args, strings.Fields(line)[0])
	}
	answer, err := exec.Command(tool, args...).Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(answer)) {
		want := strings.Split(strings.TrimSuffix(line, "\n"), "|")
		if len(want) != 4 {
			continue // the rest of a value with line breaks
		}
		p := f.Find(want[0])
		if p == nil || p.Meta == nil || !slices.Contains(all, want[0]) {
			t.Fatalf("%s is not found", want[0])
		}
		if requires, _ := p.Get("requires", Native...); p.File != filepath.Clean(want[1]) || p.Dir != filepath.Clean(want[2]) || !strings.HasPrefix(requires, want[3]) {
			t.Errorf("got %s, %s and %q for: %s", p.File, p.Dir, requires, line)
		}
	}
}

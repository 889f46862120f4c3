package adopt

import (
	"slices"
	"strings"
	"testing"

	"github.com/bmatcuk/doublestar/v4"
	"pgregory.net/rapid"

	"github.com/nyala/nyala/internal/lang/rocq/project"
	"github.com/nyala/nyala/internal/shell"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

func TestPatternsMatchTheFilesAndNoOthers(t *testing.T) {
	testkit.Seed(t, 500)
	rapid.Check(t, func(t *rapid.T) {
		base, exceptions := rapid.SampledFrom([]string{".", "a", "[b]"}).Draw(t, "base"), rapid.Bool().Draw(t, "exceptions")
		paths := rapid.StringMatching(`((a|a-b|\[b\]|!c)/){0,3}[A-D*]\.(v|v|v|vp)`)
		all := rapid.SliceOfNDistinct(paths, 0, 40, rapid.ID).Draw(t, "all")
		rarely := rapid.IntRange(1, 12).Draw(t, "rarely")
		files := slices.DeleteFunc(slices.Clone(all), func(string) bool { return rapid.IntRange(0, rarely).Draw(t, "out") == 1 })
		words := patterns(base, files, all, exceptions)
		for _, file := range all {
			matched := false
			for _, word := range words {
				pattern, negated := strings.CutPrefix(word, "!")
				if negated && !exceptions {
					t.Fatalf("%s is an exception", word)
				} else if doublestar.MatchUnvalidated(workspace.Pattern(base, pattern), file) {
					matched = !negated
				}
			}
			if matched != slices.Contains(files, file) || len(words) > len(files) {
				t.Fatalf("%q is wrong or too long for %q, at %s", words, files, file)
			}
		}
	})
}

func TestPatternsAreShort(t *testing.T) {
	files := strings.Fields("t/A.v t/B.v t/x/C.v t/x/D.v u/E.v u/F.v u/G.v v/H.v v/I.v w/J.v w/K.v")
	got := patterns(".", files, strings.Fields("old/X.v old/Y.v old/deep/Z.v"), true)
	if want := "**/*.v !old/**/*.v"; strings.Join(got, " ") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFlagsThatComeToTheSameCompareEqual(t *testing.T) {
	form := func(args string) string {
		options, _ := project.Split(strings.Fields(args), isRocq)
		c := newCompile("t/A.v", ".", options, func(name string) string { return strings.TrimPrefix(name, "/ws/") })
		return quote(words(slices.Concat(c.loadPath, c.flags))...)
	}
	for args, want := range map[string]string{
		"-q -w -a -R ./t/ T -w -b,-a -time t/A.v":                                   "-R t T -w -b,-a",
		"-w -deprecated-native-compiler-option -native-compiler ondemand -noinit":   "-noinit",
		"-type-in-type -unset B -async-proofs-j 2 -set A -l /ws/P.v -o A.vo":        "-unset B -async-proofs-j 2 -set A -l P.v -type-in-type",
		"-boot -R /usr/coq/theories Coq -Q /usr/coq/user-contrib/X/Y X.Y -I /usr/p": "",
		"-boot -R theories Coq -R /usr/coq/user-contrib/X X":                        "-R theories Coq -R /usr/coq/user-contrib/X X -boot",
	} {
		if got := form(args); got != want {
			t.Errorf("%s gives %q, want %q", args, got, want)
		}
	}
}

func TestACommandIsAskedForOneFile(t *testing.T) {
	for script, want := range map[string]string{
		"make": "make -s",
		`./configure "a; b" && A=1 gmake -j $(nproc; true) all B='x y' --jobs=2`: `./configure "a; b" && A=1 gmake -s B='x y'`,
		"cd sub; ./configure;cd .. && make":                                      "(cd sub && ./configure) && make -s",
		"./setup; for d in a b; do make -C $d; done":                             "./setup",
	} {
		parts := stages(script)
		if got := andThen(prelude(parts[:len(parts)-1]), parts[len(parts)-1].makeCall()); got != want {
			t.Errorf("%s gives %q, want %q", script, got, want)
		}
	}
}

// Any word survives a directive, and the stages of a script are made of its own text.
func FuzzWords(f *testing.F) {
	for _, seed := range []string{"", `a "b' c`, "x && make; (y", `\`, "&&&", "`a;b`"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := shell.Split(quote(text, "x")); err != nil || !slices.Equal(got, []string{text, "x"}) {
			t.Errorf("%q comes back as %q, %v", text, got, err)
		}
		rest := text
		for _, word := range slices.Concat(stages(text)...) {
			_, after, found := strings.Cut(rest, word)
			if rest = after; !found || word == "" {
				t.Fatalf("%q has no word %q", text, word)
			}
		}
	})
}

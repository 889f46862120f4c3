package release

import (
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// falsehoods has for each example a source, and an addition to it that only the compiler refuses.
var falsehoods = map[string]struct{ file, text string }{
	"albatross": {"logic/swap.al", "needs nothing\n"},
	"lambdapi":  {"arith/nat.lp", "symbol wrong : demo.logic.prop.absent;\n"},
	"mercury":   {"app/words.m", ":- func wrong = string.\nwrong = absent.\n"},
	"rocq":      {"lists/theories/Append.v", "Lemma wrong : 1 = 2. Proof. reflexivity. Qed.\n"},
}

// builders are the ways to build with today's Nyala. Plain Ninja runs the program that last wrote the manifest,
// so without nyala ninja it would test only the release.
var builders = map[string]func(*testing.T, *testkit.Workspace) *testkit.Result{
	"nyala build": func(_ *testing.T, w *testkit.Workspace) *testkit.Result { return w.Nyala("build") },
	"plain Ninja": func(t *testing.T, w *testkit.Workspace) *testkit.Result {
		withoutFuss(t, w.Nyala("ninja"))
		return w.Run("ninja", "-C", "nyala-out")
	},
}

// nyalaOutIsBuiltOn leaves it open how much is compiled again: only the verdicts are promised.
func nyalaOutIsBuiltOn(t *testing.T, r *release) {
	r.eachExample(t, func(t *testing.T, language string, fresh func(*testing.T) *testkit.Workspace) {
		wrong, ok := falsehoods[language]
		if !ok {
			t.Fatalf("falsehoods has nothing for %s", language)
		}
		for name, build := range builders {
			t.Run(name, func(t *testing.T) {
				w := fresh(t)
				right := w.Read(wrong.file)
				passes := func() {
					t.Helper()
					w.Write(wrong.file, right)
					withoutFuss(t, build(t, w))
					withoutFuss(t, w.Run("ninja", "-C", "nyala-out")).Ran()
				}
				fails := func() {
					t.Helper()
					w.Write(wrong.file, right+wrong.text)
					build(t, w).Fails(wrong.file)
				}

				w.Run(r.nyala, "build").Passes()
				passes()
				fails()

				// Here the edit comes before the upgrade, while all the release's stamps still vouch for the source.
				w = fresh(t)
				w.Run(r.nyala, "build").Passes()
				fails()
				passes()
			})
		}
	})
}

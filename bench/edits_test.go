//go:build unix

package bench

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/host"
	"github.com/nyala/nyala/internal/testkit"
)

// afterEdit is nyala ninja after an edit, which is told how many there have been.
func afterEdit(name string, w *testkit.Workspace, edit func(n int)) contender {
	n := 0
	return contender{
		name: name,
		prepare: func() {
			n++
			edit(n)
			time.Sleep(host.Tick) // nobody builds sooner after saving, and Nyala would wait for the file's clock
		},
		run: func() { w.Nyala("ninja").Passes("wrote") },
	}
}

func unchanged(w *testkit.Workspace) contender {
	w.Nyala("ninja").Passes()
	return contender{"nothing changed", command(w, "nyala", "ninja"), func() { w.Nyala("ninja").Passes("up to date") }}
}

func BenchmarkPlanAgain(b *testing.B) {
	const size = 20_000
	w, leaf := generated(size, 100).lay(b, instantCompiler(b)...), generatedFile(size-1)
	w.Remove("theories/dune")
	race("nyala ninja in 20,000 Rocq modules", 9,
		unchanged(w),
		afterEdit("a proof edited", w, func(int) { w.Write(leaf, w.Read(leaf)+"Check 0.\n") }),
		afterEdit("an import added", w, func(n int) { w.Write(leaf, fmt.Sprintf("%sRequire Gen.D0.M%d.\n", w.Read(leaf), n)) }),
		afterEdit("a file added", w, func(n int) {
			w.Write(generatedFile(size+n), "")
			w.Write("_CoqProject", w.Read("_CoqProject")+generatedFile(size+n)+"\n")
		}),
		afterEdit("the first run", w, func(int) { w.Remove("nyala-out") }),
	)
}

func BenchmarkPlanLambdapiAgain(b *testing.B) {
	testkit.Need(b, "make")
	const size = 39_000
	w, random := testkit.NewWorkspace(b), rand.New(rand.NewPCG(1, 1))
	w.Env = []string{testkit.Path(testkit.Tool(b, "internal/testkit/doubles/lambdapi"))}
	w.Write("lambdapi.pkg", "package_name = gen\nroot_path = Gen\n")
	stem := func(i int) string { return fmt.Sprintf("d%d/m%d", i/50, i) }
	all := []string{"all:"}
	for i := range size {
		var text strings.Builder
		for range min(i, 5) {
			fmt.Fprintf(&text, "require open Gen.%s;\n", strings.ReplaceAll(stem(i-1-random.IntN(min(i, 200))), "/", "."))
		}
		for s := range 50 {
			fmt.Fprintf(&text, "symbol s%d_%d : TYPE;\n", i, s)
		}
		w.Write(stem(i)+".lp", text.String())
		all = append(all, stem(i)+".lpo")
	}
	for _, object := range all[1:] {
		w.Write(object, "")
	}
	w.Write("Makefile", strings.Join(all, " ")+"\n%.lpo: %.lp\n\tlambdapi check -c $<\n"+w.Nyala("graph", "--format", "make").Passes().Stdout)
	leaf := stem(size-1) + ".lp"
	race("nyala ninja in 39,000 Lambdapi modules", 9,
		unchanged(w),
		afterEdit("a proof edited", w, func(int) { w.Write(leaf, w.Read(leaf)+"type TYPE;\n") }),
		contender{name: "make -n -r after that edit", run: func() { w.Run("make", "-n", "-r").Passes("check -c " + leaf) }},
		afterEdit("an import added", w, func(n int) { w.Write(leaf, fmt.Sprintf("%srequire Gen.d0.m%d;\n", w.Read(leaf), n)) }),
	)
}

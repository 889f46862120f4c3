//go:build unix

package bench

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// exported writes a library as hol2dk does: one theory, and for each theorem a statement and a proof that requires earlier statements.
// If the statements require those too, a module stands on much of the library.
func exported(b *testing.B, theorems int, deep bool) *testkit.Workspace {
	w, random := testkit.NewWorkspace(b), rand.New(rand.NewPCG(1, 1))
	w.Write("lambdapi.pkg", "package_name = hol\nroot_path = HOL\n")
	w.Write("theory.lp", "constant symbol Prop : TYPE;\nsymbol Prf : Prop → TYPE;\nconstant symbol imp : Prop → Prop → Prop;\nrule Prf (imp $p $q) ↪ Prf $p → Prf $q;\n")
	all := []string{"all:"}
	for i := range theorems {
		theory, earlier := "require open HOL.theory;\n", ""
		for range min(i, 3) {
			earlier += fmt.Sprintf("require HOL.t%d_spec;\n", random.IntN(i))
		}
		statement := fmt.Sprintf("symbol t%d : Π p, Prf (imp p p)", i)
		w.Write(fmt.Sprintf("t%d.lp", i), theory+earlier+"opaque "+statement+" ≔ λ p h, h;\n")
		if deep {
			theory += earlier
		}
		w.Write(fmt.Sprintf("t%d_spec.lp", i), theory+statement+";\n")
		all = append(all, fmt.Sprintf("t%d_spec.lpo t%[1]d.lpo", i))
	}
	w.Write("Makefile", strings.Join(all, " ")+"\n%.lpo: %.lp\n\tlambdapi check -c -v0 $<\n"+w.Nyala("graph", "--format", "make").Passes().Stdout)
	return w
}

// BenchmarkTinyModules shows what Nyala adds to each step.
func BenchmarkTinyModules(b *testing.B) {
	testkit.Need(b, "lambdapi", "ninja", "make")
	for _, deep := range []bool{false, true} {
		made, w := exported(b, 120, deep), exported(b, 120, deep)
		race(fmt.Sprintf("a clean build of 241 tiny Lambdapi modules; statements require statements: %v", deep), *cleanRounds,
			contender{"make -j2", command(made, "find", ".", "-name", "*.lpo", "-delete"), command(made, "make", "-j2")},
			contender{"nyala build -j2", command(w, "nyala", "clean"), command(w, "nyala", "build", "-j2")},
		)
	}
}

//go:build unix

package bench

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

var (
	proofPattern = regexp.MustCompile(`(?s)\bProof\.(\s.*?)\b(Qed|Defined|Admitted|Abort)\.`)
	compileLine  = regexp.MustCompile(`(?m)\b(COQC|ROCQ compile) \S+\.v\b|^\s*rocq \S+\.\{`)
)

// detour changes a proof's term and nothing else that it says.
const detour = " assert (bench_detour : Logic.True) by exact Logic.I; clear bench_detour."

// editProof changes a random opaque proof, and returns its file.
func editProof(p *project, random *rand.Rand) string {
	type site struct {
		file string
		at   int
	}
	var sites []site
	for _, file := range p.sources() {
		text := p.files[file]
		for _, m := range proofPattern.FindAllStringSubmatchIndex(text, -1) {
			if before := text[:m[0]]; text[m[4]:m[5]] == "Qed" && strings.Count(before, "(*") == strings.Count(before, "*)") {
				sites = append(sites, site{file, m[2]})
			}
		}
	}
	s := sites[random.IntN(len(sites))]
	p.files[s.file] = p.files[s.file][:s.at] + detour + p.files[s.file][s.at:]
	return s.file
}

func compiles(r *testkit.Result) int {
	return len(slices.DeleteFunc(r.Passes().Steps(), func(step string) bool { return !strings.HasPrefix(step, "compile ") }))
}

// countCompiles makes 30 proof edits, and counts what each tool compiles. Make goes by dates alone,
// so it gets the compiler that takes no time.
func countCompiles(b *testing.B, title string, p *project) {
	testkit.Need(b, "coqc", "ninja")
	ours, made := p.lay(b), p.layForMake(b, instantCompiler(b)...)
	workspaces := []*testkit.Workspace{ours, made}
	names := []string{"nyala", "coq_makefile"}
	counters := []func() int{
		func() int { return compiles(ours.Nyala("build")) },
		func() int { return len(compileLine.FindAllString(made.Run("make", "-j2").Passes().Stdout, -1)) },
	}
	if hasDune() {
		dune := p.lay(b)
		workspaces, names = append(workspaces, dune), append(names, "dune")
		counters = append(counters, func() int {
			return len(compileLine.FindAllString(dune.Run("dune", "build", "--display=short").Passes().Stderr, -1))
		})
	}
	for i, count := range counters {
		if n := count(); n != len(p.files) {
			b.Fatalf("%s compiled %d of %d files", names[i], n, len(p.files))
		}
	}
	totals, alone := make([]int, len(counters)), make([]int, len(counters))
	random := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		file := editProof(p, random)
		for i, count := range counters {
			workspaces[i].Write(file, p.files[file])
			n := count()
			if totals[i] += n; n == 1 {
				alone[i]++
			}
		}
	}
	fmt.Printf("\n30 proof edits in %s\n", title)
	for i, name := range names {
		fmt.Printf("  %-14s %4d compiles; %2d edits compiled one file alone\n", name, totals[i], alone[i])
	}
	clean := p.lay(b)
	clean.Nyala("build").Passes()
	isObject := func(file string) bool { return path.Ext(file) == ".vo" }
	if !maps.Equal(ours.Files(isObject), clean.Files(isObject)) {
		b.Fatal("the objects differ from a clean build's")
	}
	ours.Nyala("build", "--coqchk").Passes()
	fmt.Println("  the objects equal a clean build's, and coqchk accepts them")
}

func BenchmarkProofEditsInExtLib(b *testing.B) { countCompiles(b, "ExtLib", library(b, "ExtLib", "")) }

func BenchmarkProofEditsInAnExample(b *testing.B) {
	countCompiles(b, "10 generated modules of 4 lemmas", generated(10, 4))
}

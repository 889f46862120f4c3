//go:build unix

package bench

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

var proofPattern = regexp.MustCompile(`(?s)\bProof\.(\s.*?)\b(Qed|Defined|Admitted|Abort)\.`)

// harmless are the edits, each made at the start of a proof: a comment, layout, and a detour that changes the proof's term.
var harmless = []string{
	" (* A remark\n   of two lines. *)",
	"\n\n      ",
	" assert (bench_detour : Logic.True) by exact Logic.I; clear bench_detour.",
}

// editProof puts a text into a random opaque proof, and returns its file.
func editProof(p *project, random *rand.Rand, insert string) string {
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
	p.files[s.file] = p.files[s.file][:s.at] + insert + p.files[s.file][s.at:]
	return s.file
}

// countCompiles makes 30 edits, and counts what each tool compiles. Make goes by dates alone,
// so it gets the compiler that takes no time.
func countCompiles(b *testing.B, title string, p *project) {
	testkit.Need(b, "coqc", "ninja")
	ours := p.lay(b)
	tools := slices.Concat([]*builder{nyalaBuilder(ours)}, bazelBuilder(b, p), duneBuilder(b, p))
	instant := makeBuilder(p.layForMake(b, instantCompiler(b)...))
	instant.name += ", with no compiler"
	buildAll(b, p, append(tools, instant))
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 30 {
		file := editProof(p, random, harmless[i%len(harmless)])
		for _, tool := range append(tools, instant) {
			tool.Write(file, p.files[file])
			tool.measure()
		}
	}
	printTotals("30 edits of comments, layout and proofs in "+title, append(tools, instant))
	made := p.layForMake(b)
	made.Run("make", "-j2").Passes()
	for _, tool := range tools {
		if tool.objects != "" {
			sameObjects(b, p, made, tool.Workspace, tool.objects)
		}
	}
	ours.Nyala("build", "--coqchk").Passes()
	fmt.Println("  coqchk accepts them")
}

func BenchmarkProofEditsInExtLib(b *testing.B) { countCompiles(b, "ExtLib", library(b, "ExtLib", "")) }

func BenchmarkProofEditsInAnExample(b *testing.B) {
	countCompiles(b, "10 generated modules of 4 lemmas", generated(10, 4))
}

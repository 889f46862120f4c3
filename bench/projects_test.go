//go:build unix

package bench

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
)

// A project is the sources of one Rocq library, which lie in the directory theories.
type project struct {
	name  string
	flags string
	files map[string]string
}

func (p *project) sources() []string {
	var names []string
	for name := range p.files {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func (p *project) projectFile() string {
	return fmt.Sprintf("-Q theories %s %s\n%s\n", p.name, p.flags, strings.Join(p.sources(), "\n"))
}

// lay writes the project with the package files of coq_makefile and of dune.
func (p *project) lay(b *testing.B, env ...string) *testkit.Workspace {
	w := testkit.NewWorkspace(b)
	w.Env = append([]string{"DUNE_CACHE=disabled"}, env...)
	for name, text := range p.files {
		w.Write(name, text)
	}
	w.Write("_CoqProject", p.projectFile())
	w.Write("dune-project", "(lang dune 3.21)\n(using rocq 0.11)\n")
	w.Write("theories/dune", fmt.Sprintf("(include_subdirs qualified)\n(rocq.theory (name %s))\n", p.name))
	return w
}

func (p *project) layForMake(b *testing.B, env ...string) *testkit.Workspace {
	testkit.Need(b, "coq_makefile", "make")
	w := p.lay(b, env...)
	w.Run("coq_makefile", "-f", "_CoqProject", "-o", "Makefile").Passes()
	return w
}

// hasDune reports whether dune and Rocq 9 are there: the dune files are written for those.
func hasDune() bool {
	dune, _ := testkit.Has("dune")
	rocq, _ := testkit.Has("rocq")
	return dune && rocq
}

// library reads the sources that one of Debian's libcoq packages ships.
func library(b *testing.B, name, flags string) *project {
	testkit.Need(b, "coqc")
	dir := *libraries
	if dir == "" {
		where, _ := exec.Command("coqc", "-where").Output()
		dir = filepath.Join(strings.TrimSpace(string(where)), "user-contrib")
	}
	p := &project{name, flags, map[string]string{}}
	tree := os.DirFS(filepath.Join(dir, name))
	err := fs.WalkDir(tree, ".", func(file string, _ fs.DirEntry, err error) error {
		if err == nil && strings.HasSuffix(file, ".v") {
			var data []byte
			data, err = fs.ReadFile(tree, file)
			p.files["theories/"+file] = string(data)
		}
		return err
	})
	if err != nil {
		b.Skipf("%s is not installed: %v", name, err)
	}
	return p
}

func generatedFile(i int) string { return fmt.Sprintf("theories/D%d/M%d.v", i/50, i) }

// generated makes n modules in directories of 50. Each requires up to five of the 200 before it, and proves some lemmas.
func generated(n, lemmas int) *project {
	random := rand.New(rand.NewPCG(1, 1))
	p := &project{"Gen", "", map[string]string{}}
	for i := range n {
		var text strings.Builder
		for range min(i, 5) {
			dep := i - 1 - random.IntN(min(i, 200))
			fmt.Fprintf(&text, "From Gen Require Import D%d.M%d.\n", dep/50, dep)
		}
		for l := range lemmas {
			fmt.Fprintf(&text, "\n(* Lemma %d. *)\nLemma l%d_%[1]d : forall n : nat, n + 0 = n.\nProof. induction n; simpl; congruence. Qed.\n", l, i)
		}
		p.files[generatedFile(i)] = text.String()
	}
	return p
}

// instantCompiler returns an environment in which compiling takes no time.
func instantCompiler(b *testing.B) []string {
	testkit.Need(b, "coqc", "ninja")
	real, _ := exec.LookPath("coqc")
	bin := testkit.NewWorkspace(b)
	bin.Write("real", filepath.Dir(real))
	for _, name := range []string{"coqc", "rocq", "coqdep", "coq_makefile"} {
		if found, _ := testkit.Has(name); found {
			bin.Run("cp", filepath.Join(testkit.Tool(b, "internal/testkit/doubles/instant"), "instant"), name).Passes()
		}
	}
	return []string{testkit.Path(bin.Dir)}
}

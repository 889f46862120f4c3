//go:build unix

package bench

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/testkit"
)

// A builder is one tool with a workspace of its own, and what its builds have cost.
type builder struct {
	*testkit.Workspace
	name    string
	objects string     // the directory of Nyala's outputs, if it is Nyala
	build   func() int // returns how many files were compiled

	compiles, alone int
	wall, cpu       time.Duration
}

func (t *builder) measure() int {
	start, used := time.Now(), childrenCPU()
	n := t.build()
	t.wall, t.cpu = t.wall+time.Since(start), t.cpu+childrenCPU()-used
	if t.compiles += n; n == 1 {
		t.alone++
	}
	return n
}

// secondTry is in the note of a module that is compiled twice.
const secondTry = "compiled again on whole objects"

func nyalaBuilder(w *testkit.Workspace) *builder {
	return &builder{Workspace: w, name: "nyala build", objects: "nyala-out", build: func() int {
		result := w.Nyala("build", "-j2").Passes()
		steps := slices.DeleteFunc(result.Steps(), func(step string) bool { return !strings.HasPrefix(step, "compile ") })
		return len(steps) + strings.Count(result.Stdout, secondTry)
	}}
}

var compileLine = regexp.MustCompile(`(?m)\b(COQC|ROCQ compile) \S+\.v\b|^\s*rocq \S+\.\{`)

// loggedCompile finds a compile in the log of dune 2, which shows no line for one that warns.
var loggedCompile = regexp.MustCompile(`(?m)^\$ .*/coqc .*\.v\)$`)

func makeBuilder(w *testkit.Workspace) *builder {
	return &builder{Workspace: w, name: "coq_makefile", build: func() int {
		return len(compileLine.FindAllString(w.Run("make", "-j2").Passes().Stdout, -1))
	}}
}

// bindExplicitly turns dune's -R into the project's -Q. Under -R, the Require of String in older versions of ExtLib finds its own module.
const bindExplicitly = `#!/bin/sh
for arg; do
  if [ "$arg" = -R ] && [ "$3" = %q ]; then arg=-Q; fi
  shift
  set -- "$@" "$arg"
done
exec %q "$@"
`

// duneBuilder returns none if there is no dune.
func duneBuilder(b *testing.B, p *project) []*builder {
	if found, _ := testkit.Has("dune"); !found {
		return nil
	}
	w := p.lay(b)
	if !hasDune() {
		w.Write("dune-project", "(lang dune 2.9)\n(using coq 0.3)\n")
		w.Replace("theories/dune", "rocq.theory", "coq.theory")
		bin := testkit.NewWorkspace(b)
		for _, tool := range []string{"coqc", "coqdep"} {
			bin.Write(tool, fmt.Sprintf(bindExplicitly, p.name, testkit.Find(b, tool)))
			bin.Run("chmod", "+x", tool).Passes()
		}
		w.Env = append(w.Env, testkit.Path(bin.Dir))
	} else {
		w.Replace("theories/dune", "(name ", "(theories Stdlib) (name ")
	}
	return []*builder{{Workspace: w, name: "dune", build: func() int {
		result := w.Run("dune", "build", "-j2", "--display=short").Passes()
		if !hasDune() {
			return len(loggedCompile.FindAllString(w.Read("_build/log"), -1))
		}
		return len(compileLine.FindAllString(result.Stderr, -1))
	}}}
}

// bazelBuilder returns none if there is no Bazel. It counts each action that may have started the compiler.
func bazelBuilder(b *testing.B, p *project) []*builder {
	if found, _ := testkit.Has("bazel"); !found {
		return nil
	}
	bazel := testkit.NewBazel(b, p.lay(b))
	bazel.Nyala("gazelle").Passes()
	return []*builder{{Workspace: bazel.Workspace, name: "bazel build, less its server's CPU", objects: "bazel-bin", build: func() int {
		result, actions := bazel.Actions("build", "--jobs=2", "//:"+strings.ToLower(p.name))
		compiles := slices.DeleteFunc(actions, func(a testkit.Action) bool { return a.Mnemonic != "RocqCompile" })
		return len(compiles) + strings.Count(result.Passes().Stderr, secondTry)
	}}}
}

// buildAll makes the first builds, which are not counted.
func buildAll(b *testing.B, p *project, tools []*builder) {
	for _, tool := range tools {
		if n := tool.build(); n != len(p.files) {
			b.Fatalf("%s compiled %d times for %d files", tool.name, n, len(p.files))
		}
	}
}

func printTotals(title string, tools []*builder) {
	fmt.Printf("\n%s\n", title)
	for _, t := range tools {
		fmt.Printf("  %-36s %4d compiles; %2d builds compiled one file alone; %7.1f s, CPU %7.1f s\n", t.name, t.compiles, t.alone, t.wall.Seconds(), t.cpu.Seconds())
	}
}

// sameObjects fails unless each object in a directory of w is the one that make has made.
func sameObjects(b *testing.B, p *project, made, w *testkit.Workspace, dir string) {
	for _, source := range p.sources() {
		object := dir + "/" + source + "o"
		if _, err := os.Stat(w.Path(object)); err != nil {
			object = strings.TrimSuffix(object, ".vo") + "_rocq.vo" // the name of a Bazel target that a directory would clash with
		}
		if w.Read(object) != made.Read(source+"o") {
			b.Fatalf("%s is not make's", object)
		}
	}
	fmt.Printf("  all %d objects in %s equal make's\n", len(p.files), dir)
}

//go:build unix

package bench

import (
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/testkit"
)

func BenchmarkScanUniMath(b *testing.B) {
	p := library(b, "UniMath", "-arg -noinit -arg -indices-matter -arg -type-in-type")
	w := p.lay(b)
	w.Nyala("check").Passes()
	forgetful := *w
	race("the graph of UniMath", 15,
		contender{name: "nyala graph --format edges", run: command(w, "nyala", "graph", "--format", "edges")},
		contender{
			name:    "the same, the first time it meets a compiler",
			prepare: func() { forgetful.Env = []string{"XDG_CACHE_HOME=" + b.TempDir()} },
			run:     command(&forgetful, "nyala", "graph", "--format", "edges"),
		},
		contender{name: "coqdep", run: command(w, "coqdep", "-f", "_CoqProject")},
	)
}

func BenchmarkEditLoop(b *testing.B) {
	const size = 2000
	p, env := generated(size, 100), instantCompiler(b)
	var noops, edits []contender
	add := func(name string, w *testkit.Workspace, program string, args ...string) {
		run, leaf := command(w, program, args...), generatedFile(size-1)
		run()
		run()
		noops = append(noops, contender{name: name, run: run})
		edits = append(edits, contender{name, func() { w.Write(leaf, w.Read(leaf)+"Check 0.\n") }, run})
	}
	w := p.lay(b, env...)
	add("nyala build", w, "nyala", "build", "-j2")
	add("ninja -C nyala-out", w, "ninja", "-C", "nyala-out", "-j2")
	add("coq_makefile", p.layForMake(b, env...), "make", "-j2")
	if hasDune() {
		add("dune", p.lay(b, env...), "dune", "build", "-j2")
	}
	race("a no-op build of 2,000 modules", 5, noops...)
	race("one leaf of 2,000 modules edited, the compiler's time aside", 5, edits...)
}

func BenchmarkCleanExtLib(b *testing.B) {
	testkit.Need(b, "ninja")
	p := library(b, "ExtLib", "")
	made, ours := p.layForMake(b), p.lay(b)
	// A virtual machine gives idle memory back to its host, and is slower for a while after. So each starts as cold as the others.
	thenRest := func(clean func()) func() { return func() { clean(); time.Sleep(3 * time.Second) } }
	contenders := []contender{
		{"coq_makefile", thenRest(command(made, "make", "cleanall")), command(made, "make", "-j2")},
		{"nyala build", thenRest(command(ours, "nyala", "clean")), command(ours, "nyala", "build", "-j2")},
	}
	if found, _ := testkit.Has("bazel"); found {
		bazel := testkit.NewBazel(b, p.lay(b))
		bazel.Nyala("gazelle").Passes()
		defer func() { bazel.Bazel("test", "//:extlib_test").Passes() }()
		clean := func() { bazel.Bazel("clean").Passes(); bazel.Bazel("build", "--nobuild", "//:extlib").Passes() }
		build := onServer(bazel, "build", "--jobs=2", "//:extlib")
		for range 4 { // in which the JVM compiles Bazel
			clean()
			build()
		}
		contenders = append(contenders, contender{"bazel build, with its server running", thenRest(clean), build})
	}
	race(fmt.Sprintf("a clean build of ExtLib, %d modules, at -j2", len(p.files)), *cleanRounds, contenders...)
	ours.Nyala("build", "--coqchk").Passes()
}

// peakMemory runs Nyala and returns its largest resident size in MiB. It is started by GNU time,
// as a child's count starts from the size of its parent.
func peakMemory(b *testing.B, w *testkit.Workspace, args ...string) int {
	testkit.Need(b, "time")
	var kib int
	result := w.Run("time", slices.Concat([]string{"-f", "%M", w.Command("nyala").Path}, args)...).Passes()
	if _, err := fmt.Sscan(result.Stderr, &kib); err != nil {
		b.Fatal(err, result)
	}
	return kib >> 10
}

func BenchmarkScale(b *testing.B) {
	env := instantCompiler(b)
	var ninja, gazelle []contender
	var sizes []string
	for _, n := range []int{2000, 20000} {
		w := generated(n, 100).lay(b, env...)
		total := func(files map[string]string) (bytes int) {
			for _, text := range files {
				bytes += len(text)
			}
			return bytes >> 10
		}
		memory := peakMemory(b, w, "ninja")
		w.Nyala("gazelle").Passes()
		buildFiles := w.BuildFiles()
		sizes = append(sizes, fmt.Sprintf("  %5d modules: manifest %d KiB, BUILD files %d KiB, nyala ninja at most %d MiB",
			n, total(w.Files(func(file string) bool { return path.Ext(file) == ".ninja" })), total(buildFiles), memory))
		name := fmt.Sprint(n, " modules")
		ninja = append(ninja, contender{name, func() { w.Remove("nyala-out") }, command(w, "nyala", "ninja")})
		gazelle = append(gazelle, contender{name, func() {
			for file := range buildFiles {
				w.Remove(file)
			}
		}, command(w, "nyala", "gazelle")})
	}
	race("nyala ninja from nothing", 5, ninja...)
	race("nyala gazelle from nothing", 5, gazelle...)
	fmt.Println(strings.Join(sizes, "\n"))
}

func BenchmarkChain(b *testing.B) {
	const size = 100_000
	p := &project{"Gen", "", map[string]string{generatedFile(0): ""}}
	for i := 1; i < size; i++ {
		p.files[generatedFile(i)] = fmt.Sprintf("From Gen Require D%d.M%d.\n", (i-1)/50, i-1)
	}
	w := p.lay(b, instantCompiler(b)...)
	lines := func(want int, args ...string) func() {
		return func() {
			if got := strings.Count(w.Nyala(args...).Passes().Stdout, "\n"); got != want {
				b.Fatalf("%s printed %d lines, want %d", args[0], got, want)
			}
		}
	}
	race("a chain of 100,000 modules", 1,
		contender{name: "nyala ninja", run: lines(1, "ninja")},
		contender{name: "nyala status", run: lines(size, "status", generatedFile(size-1))},
		contender{name: "nyala build of its first 100", run: func() {
			if got := len(w.Nyala("build", generatedFile(99)).Passes().Steps()); got != 100 {
				b.Fatalf("build ran %d steps, want 100", got)
			}
		}},
		contender{name: "nyala why, from end to end", run: lines(size-1, "why", generatedFile(size-1), generatedFile(0))},
		contender{name: "nyala gazelle", run: lines(size/50+1, "gazelle")},
	)
}

// copyOf returns a copy of a directory that a flag names, and its files with an extension.
func copyOf(b *testing.B, dir, ext string) (*testkit.Workspace, []string) {
	if dir == "" {
		b.Skip("no workspace was given")
	}
	w := testkit.NewWorkspace(b)
	if err := os.CopyFS(w.Dir, os.DirFS(dir)); err != nil {
		b.Fatal(err)
	}
	w.Write("MODULE.bazel", "")
	var files []string
	for file := range w.Files(func(file string) bool { return path.Ext(file) == ext }) {
		files = append(files, file)
	}
	slices.Sort(files)
	return w, files
}

var rootPath = regexp.MustCompile(`root_path\s*=\s*(\S+)`)

// serialArgs has the checker take all the files of one package, with the others mapped.
func serialArgs(pkg [2]string, packages [][2]string, files []string) []string {
	args := []string{"check", "-c", "-v0", "-w"}
	for _, other := range packages {
		if other != pkg {
			args = append(args, "--map-dir", other[1]+":"+other[0])
		}
	}
	return append(args, slices.DeleteFunc(slices.Clone(files), func(file string) bool { return !strings.HasPrefix(file, pkg[0]+"/") })...)
}

func BenchmarkLambdapi(b *testing.B) {
	testkit.Need(b, "lambdapi", "ninja")
	w, files := copyOf(b, *lambdapiTree, ".lp")
	serial, packageFiles := copyOf(b, *lambdapiTree, ".pkg")
	var packages [][2]string // directory, root path
	for _, file := range packageFiles {
		packages = append(packages, [2]string{path.Dir(file), rootPath.FindStringSubmatch(serial.Read(file))[1]})
	}
	race(fmt.Sprintf("a clean build of %d Lambdapi modules", len(files)), *cleanRounds,
		contender{"nyala build -j2", command(w, "nyala", "clean"), command(w, "nyala", "build", "-j2")},
		contender{
			"lambdapi check -c, once for each package", command(serial, "find", ".", "-name", "*.lpo", "-delete"),
			func() {
				for _, pkg := range packages {
					serial.Run("lambdapi", serialArgs(pkg, packages, files)...).Passes()
				}
			},
		},
	)
}

func BenchmarkScanMercury(b *testing.B) {
	w, files := copyOf(b, *mercuryTree, ".m")
	race(fmt.Sprintf("the graph of %d Mercury files", len(files)), 9,
		contender{name: "nyala graph --format edges", run: command(w, "nyala", "graph")},
		contender{name: "cat", run: command(w, "sh", append([]string{"-c", `cat "$@" >/dev/null`, "sh"}, files...)...)},
	)
}

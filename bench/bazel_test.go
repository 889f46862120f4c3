//go:build unix

package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/testkit"
)

// serversCPU is the CPU time that Bazel's servers, which are no children of ours, have spent in onServer.
var serversCPU time.Duration

// treeCPU returns the CPU time of a process, of its children that have ended, and of those that live. All are 0 where there is no /proc.
func treeCPU(pid string) (own, ended, living time.Duration) {
	stat, _ := os.ReadFile("/proc/" + pid + "/stat") // it may have ended
	if fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:])); len(fields) > 14 {
		read := func(i int) time.Duration {
			ticks, _ := strconv.Atoi(fields[i]) // the kernel writes numbers there
			return time.Duration(ticks) * 10 * time.Millisecond
		}
		own, ended = read(11)+read(12), read(13)+read(14)
	}
	lists, _ := filepath.Glob("/proc/" + pid + "/task/*/children") // the pattern is well formed
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for _, child := range strings.Fields(string(children)) {
			a, b, c := treeCPU(child)
			living += a + b + c
		}
	}
	return own, ended, living
}

// onServer returns a Bazel command whose CPU time counts that of the server, its actions and its workers.
func onServer(b *testkit.Bazel, args ...string) func() {
	pid := strings.TrimSpace(b.Bazel("info", "server_pid").Passes().Stdout)
	return func() {
		own, ended, living := treeCPU(pid)
		b.Bazel(args...).Passes()
		server, sandboxed, workers := treeCPU(pid)
		server, sandboxed, workers = server-own, sandboxed-ended, workers-living
		serversCPU += server + sandboxed + workers
		fmt.Printf("  CPU of the server %v, of its other children %v, of its workers %v\n", server, sandboxed, workers)
	}
}

func BenchmarkBazelScale(b *testing.B) {
	testkit.Need(b, "bazel", "coqc")
	for _, n := range []int{2000, 20000} {
		w := generated(n, 100).lay(b)
		bazel := testkit.NewBazel(b, w)
		w.Nyala("gazelle").Passes()
		analyse := onServer(bazel, "build", "--nobuild", "//...")
		one := []string{"gazelle", "-r=false", "theories/D7"}
		race(fmt.Sprint(n, " modules"), *cleanRounds,
			contender{name: "Gazelle on one directory", run: command(w, "nyala", one...)},
			contender{"Bazel loads and analyses //...", func() {
				bazel.Bazel("clean").Passes()
				bazel.Bazel("build", "--nobuild", "//theories/D0:M0", "//:build_files_test").Passes() // the tools and the toolchain
			}, analyse},
			contender{name: "the same, with nothing changed", run: analyse},
		)
		fmt.Print("  Bazel's heap after a collection: ", bazel.Bazel("info", "used-heap-size-after-gc").Passes().Stdout)
		if found, _ := testkit.Has("time"); found {
			fmt.Printf("  Gazelle takes at most %d MiB\n", peakMemory(b, w, one...))
		}
		bazel.Bazel("shutdown").Passes()
	}
}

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

// treeCPU returns the CPU time of a process and of all that it has started. It is 0 where there is no /proc.
func treeCPU(pid string) (total time.Duration) {
	stat, _ := os.ReadFile("/proc/" + pid + "/stat") // it may have ended
	if fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:])); len(fields) > 14 {
		for _, field := range fields[11:15] {
			ticks, _ := strconv.Atoi(field) // the kernel writes numbers there
			total += time.Duration(ticks) * 10 * time.Millisecond
		}
	}
	lists, _ := filepath.Glob("/proc/" + pid + "/task/*/children") // the pattern is well formed
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for _, child := range strings.Fields(string(children)) {
			total += treeCPU(child)
		}
	}
	return total
}

// onServer returns a Bazel command whose CPU time counts that of the server, its actions and its workers.
func onServer(b *testkit.Bazel, args ...string) func() {
	pid := strings.TrimSpace(b.Bazel("info", "server_pid").Passes().Stdout)
	return func() {
		before := treeCPU(pid)
		b.Bazel(args...).Passes()
		serversCPU += treeCPU(pid) - before
	}
}

func BenchmarkBazelScale(b *testing.B) {
	testkit.Need(b, "bazel", "coqc")
	for _, n := range []int{2000, 20000} {
		w := generated(n, 100).lay(b)
		bazel := testkit.NewBazel(b, w)
		w.Nyala("gazelle").Passes()
		analyse := onServer(bazel, "build", "--nobuild", "//...")
		analyse()
		one := []string{"gazelle", "-r=false", "theories/D7"}
		race(fmt.Sprint(n, " modules"), *cleanRounds,
			contender{name: "Gazelle on one directory", run: command(w, "nyala", one...)},
			contender{"Bazel loads and analyses //...", func() {
				bazel.Bazel("clean").Passes()
				bazel.Bazel("build", "--nobuild", "//theories/D0:M0", "//:build_files_test").Passes() // the tools and the toolchain
			}, analyse},
			contender{name: "the same, with nothing changed", run: analyse},
		)
		fmt.Printf("  Gazelle takes at most %d MiB. Bazel's heap after a collection: %s",
			peakMemory(b, w, one...), bazel.Bazel("info", "used-heap-size-after-gc").Passes().Stdout)
		bazel.Bazel("shutdown").Passes()
	}
}

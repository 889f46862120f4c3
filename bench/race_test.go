//go:build unix

// Package bench runs Nyala beside its peers, and prints ratios. docs/performance.md gives the method.
//
//	go test ./bench -bench . -benchtime 1x -timeout 2h
package bench

import (
	"flag"
	"fmt"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/nyala/nyala/internal/testkit"
)

var (
	libraries    = flag.String("libraries", "", "the user-contrib directory with UniMath and ExtLib (default: the compiler's)")
	lambdapiTree = flag.String("lambdapi", "", "a workspace of Lambdapi packages")
	mercuryTree  = flag.String("mercury", "", "a workspace of Mercury modules")
	cleanRounds  = flag.Int("rounds", 3, "how often to repeat a clean build")
)

func TestMain(m *testing.M) { testkit.Main(m) }

// A contender is one way to do some work. Only run is timed.
type contender struct {
	name    string
	prepare func()
	run     func()
}

func command(w *testkit.Workspace, program string, args ...string) func() {
	return func() { w.Run(program, args...).Passes() }
}

// childrenCPU returns the CPU time of the programs that have ended, and of the commands of onServer.
func childrenCPU() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage) // it fails only with bad arguments
	return serversCPU + time.Duration(usage.Utime.Nano()+usage.Stime.Nano())
}

// median sorts the times.
func median(times []time.Duration) float64 {
	slices.Sort(times)
	return (times[len(times)/2] + times[(len(times)-1)/2]).Seconds() / 2
}

// race runs the contenders in turn, again and again, and prints each one's medians and their ratios to the first's.
func race(title string, rounds int, contenders ...contender) {
	wall, cpu := make([][]time.Duration, len(contenders)), make([][]time.Duration, len(contenders))
	for range rounds {
		for i, c := range contenders {
			if c.prepare != nil {
				c.prepare()
			}
			start, used := time.Now(), childrenCPU()
			c.run()
			wall[i], cpu[i] = append(wall[i], time.Since(start)), append(cpu[i], childrenCPU()-used)
		}
	}
	fmt.Printf("\n%s (median of %d)\n", title, rounds)
	for i, c := range contenders {
		w, used := median(wall[i]), median(cpu[i])
		fmt.Printf("  %-44s %9.3f s %8.2f x  (%.3f to %.3f)  CPU %.3f s %6.2f x\n",
			c.name, w, w/median(wall[0]), wall[i][0].Seconds(), wall[i][rounds-1].Seconds(), used, used/median(cpu[0]))
	}
}

//go:build unix

// Package bench runs Nyala beside its peers, and prints ratios. docs/performance.md gives the method.
//
//	go test ./bench -bench . -benchtime 1x -timeout 2h
package bench

import (
	"flag"
	"fmt"
	"slices"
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

// race runs the contenders in turn, again and again, and prints each one's median and its ratio to the first's.
func race(title string, rounds int, contenders ...contender) {
	times := make([][]time.Duration, len(contenders))
	for range rounds {
		for i, c := range contenders {
			if c.prepare != nil {
				c.prepare()
			}
			start := time.Now()
			c.run()
			times[i] = append(times[i], time.Since(start))
		}
	}
	fmt.Printf("\n%s (median of %d)\n", title, rounds)
	median := func(i int) float64 {
		slices.Sort(times[i])
		return (times[i][rounds/2] + times[i][(rounds-1)/2]).Seconds() / 2
	}
	for i, c := range contenders {
		fmt.Printf("  %-44s %9.3f s %8.2f x  (%.3f to %.3f)\n", c.name, median(i), median(i)/median(0), times[i][0].Seconds(), times[i][rounds-1].Seconds())
	}
}

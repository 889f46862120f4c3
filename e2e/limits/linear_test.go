package limits

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/lang"
	"github.com/nyala/nyala/internal/lang/all"
	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// growsLinearly fails if the second 1,500 units of a file cost much more than the first.
// If the cost is quadratic they cost three times as much. Differences below slack are noise.
func growsLinearly(t *testing.T, slack int64, cost func(t *testing.T, root string) int64) {
	const n = 1500
	for _, s := range slices.Concat(sourceShapes, packageShapes) {
		t.Run(s.String(), func(t *testing.T) {
			none, some, twice := cost(t, s.lay(t, 1)), cost(t, s.lay(t, n)), cost(t, s.lay(t, 2*n))
			if first, second := max(some-none, 0), twice-some; second > 2*first+slack {
				t.Errorf("the first %d units cost %d, and the next cost %d", n, first, second)
			}
		})
	}
}

func TestAllocationIsLinear(t *testing.T) {
	t.Setenv("PATH", "")
	growsLinearly(t, 1<<19, func(_ *testing.T, root string) int64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_ = lang.Load(root, workspace.Options{Digests: true}, all.Languages).Diags.String()
		runtime.ReadMemStats(&after)
		return int64(after.TotalAlloc - before.TotalAlloc)
	})
}

func needSlow(t *testing.T, why string) {
	if os.Getenv("NYALA_TEST_SLOW") == "" {
		t.Skipf("set NYALA_TEST_SLOW=1: %s", why)
	}
}

func goTool(t *testing.T, args ...string) string {
	cmd := exec.Command("go", args...)
	cmd.Dir = testkit.Checkout()
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
	return string(out)
}

// The work is the number of blocks of statements that run, as Go's coverage counts them.
func TestWorkIsLinear(t *testing.T) {
	needSlow(t, "this builds Nyala again, with counters")
	nyala := filepath.Join(t.TempDir(), "nyala")
	goTool(t, "build", "-o", nyala, "-covermode=count", "-coverpkg=./cmd/...,./internal/...,bytes,slices,strings,path", "./cmd/nyala")
	covdata := strings.TrimSpace(goTool(t, "tool", "-n", "covdata"))
	growsLinearly(t, 200_000, func(t *testing.T, root string) (blocks int64) {
		counters, check := t.TempDir(), exec.Command(nyala, "check")
		check.Dir, check.Env = root, []string{"GOCOVERDIR=" + counters, "GOMAXPROCS=1"}
		_ = check.Run() // most shapes are faults
		profile := filepath.Join(counters, "profile")
		convert := exec.Command(covdata, "textfmt", "-i", ".", "-o", profile) // -i would split a path at commas
		convert.Dir = counters
		if out, err := convert.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		text, _ := os.ReadFile(profile)
		for line := range strings.SplitSeq(string(text), "\n") {
			count, _ := strconv.ParseInt(line[strings.LastIndexByte(line, ' ')+1:], 10, 64) // the first line has none
			blocks += count
		}
		if blocks == 0 {
			t.Fatal("no work was counted")
		}
		return blocks
	})
}

package limits

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nyala/nyala/internal/testkit"
	"github.com/nyala/nyala/internal/workspace"
)

// checkUnderCap runs nyala check in 2 GB of memory, and fails unless that gives a verdict.
func checkUnderCap(t *testing.T, root string) {
	cmd := exec.Command("/bin/sh", "-c", `ulimit -d 2000000 && ulimit -t 120 && exec "$0" check`, filepath.Join(testkit.Tool(t, "cmd/nyala"), "nyala"))
	var out head
	cmd.Dir, cmd.Env, cmd.Stderr = root, []string{"GOMAXPROCS=4"}, &out
	_ = cmd.Run() // most shapes are faults
	if code := cmd.ProcessState.ExitCode(); code != 0 && code != 1 || strings.Contains(string(out), "bytes, and the limit is") {
		t.Errorf("%v: %s", cmd.ProcessState, out)
	}
}

// A head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	*h = append(*h, p[:min(len(p), 400-len(*h))]...)
	return len(p), nil
}

// most returns how many units fit in a size.
func (s shape) most(size int) int {
	return (size - len(s.text(0))) / (len(s.text(1)) - len(s.text(0)))
}

func TestTheLargestFilesFitIn2GB(t *testing.T) {
	needSlow(t, "this writes and reads some gigabytes")
	for _, s := range sourceShapes {
		t.Run(s.String(), func(t *testing.T) { checkUnderCap(t, s.lay(t, s.most(workspace.MaxSourceSize))) })
	}
	// This one is kept from the tests that have no cap.
	doubling := shape{"Makefile.coq.local", "A := a\n" + strings.Repeat("A := $A$A\n", 17), "V@ := $A\n", ""}
	for _, s := range append(packageShapes, doubling) {
		t.Run(s.String(), func(t *testing.T) {
			most := s.most(workspace.MaxPackageFileSize)
			checkUnderCap(t, s.lay(t, most))
			marks := len(strings.Map(keepMarks, s.unit))
			checkUnderCap(t, s.lay(t, min(most, (workspace.MaxMarks-len(s.text(0)))/marks)))
		})
	}
	t.Run("many sources", func(t *testing.T) {
		s := shape{"A.v", "", " ", ""}
		root := s.lay(t, workspace.MaxSourceSize)
		for _, name := range strings.Fields("C.v D.v E.v F.v G.v H.v I.v") {
			if err := os.Link(filepath.Join(root, s.file), filepath.Join(root, name)); err != nil {
				t.Fatal(err)
			}
		}
		checkUnderCap(t, root)
	})
}

func keepMarks(r rune) rune {
	if r|0x20 >= 'a' && r|0x20 <= 'z' || r >= '0' && r <= '9' || r == '_' || r == '@' {
		return -1
	}
	return r
}

//go:build !unix

package outdir

import (
	"os"
	"os/exec"
)

func prepare(*exec.Cmd, *os.File) {}

func widenStack() {}

func peakMemory(*os.ProcessState) int64 { return 0 }

// stopGroup ends a runner, which Ninja then takes to have failed.
func stopGroup(runner int) {
	if p, err := os.FindProcess(runner); err == nil {
		_ = p.Kill() // it may just have ended
	}
}

//go:build !unix

package outdir

import (
	"os"
	"os/exec"
)

func prepare(*exec.Cmd, *os.File) {}

func widenStack() {}

func peakMemory(*os.ProcessState) int64 { return 0 }

//go:build !unix

package outdir

import (
	"os"
	"os/exec"
)

func prepare(*exec.Cmd, *os.File) {}

func widenStack() {}

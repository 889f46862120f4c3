//go:build unix

package outdir

import (
	"os"
	"os/exec"
	"runtime"
	"syscall"
)

// ninjaStack is room for a chain of some million modules: Ninja recurses once for each link.
const ninjaStack = 1 << 30

// prepare has Ninja stop the compilers when we are interrupted, and hold the lock if we are killed.
func prepare(cmd *exec.Cmd, lock *os.File) {
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	cmd.ExtraFiles = []*os.File{lock}
}

// widenStack raises the limit that Ninja inherits. The compilers inherit it too, so it is done only when needed.
func widenStack() {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_STACK, &limit) == nil && limit.Cur < ninjaStack {
		limit.Cur = min(limit.Max, ninjaStack)
		_ = syscall.Setrlimit(syscall.RLIMIT_STACK, &limit) // most graphs fit without it
	}
}

// peakMemory returns the most bytes that an ended process, or one of its children, held.
func peakMemory(p *os.ProcessState) int64 {
	if p == nil {
		return 0
	}
	peak := int64(p.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // it has 32 bits on some systems
	if runtime.GOOS != "darwin" {
		peak <<= 10
	}
	return peak
}

// stopGroup ends the compilers of the runner with a process ID, and tells the runner. Ninja gives each a group of its own.
func stopGroup(runner int) {
	if group, err := syscall.Getpgid(runner); err == nil && group == runner {
		runner = -runner
	}
	_ = syscall.Kill(runner, syscall.SIGTERM) // it may just have ended
}

//go:build unix

package vo

import (
	"os"
	"syscall"
)

func isMemoryFault(p *os.ProcessState) bool {
	status, _ := p.Sys().(syscall.WaitStatus)
	const fromShell = 128
	return status.Signaled() && status.Signal() == syscall.SIGSEGV || p.ExitCode() == fromShell+int(syscall.SIGSEGV)
}

// NoCoreDumps keeps the programs that this process starts from dumping core, until restore is called.
func NoCoreDumps() (restore func()) {
	var old syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_CORE, &old) != nil {
		return func() {}
	}
	// A failure costs only a file in a directory that is about to be removed.
	_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{Max: old.Max})
	return func() { _ = syscall.Setrlimit(syscall.RLIMIT_CORE, &old) }
}

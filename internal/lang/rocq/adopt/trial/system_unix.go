//go:build unix

package trial

import (
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// ownGroup has a command stop with all that it has started. The result ends what outlives it.
func ownGroup(cmd *exec.Cmd) (endAll func()) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
	return func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) } // mostly there is nothing left
}

// accessed returns when a file was last read.
func accessed(file string) time.Time {
	var st unix.Stat_t
	if unix.Stat(file, &st) != nil {
		return time.Time{}
	}
	return time.Unix(st.Atim.Unix())
}

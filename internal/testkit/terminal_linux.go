package testkit

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// A Terminal is a pseudo-terminal with a command on it. It keeps the screen as a user would see it.
type Terminal struct {
	*exec.Cmd
	keys *os.File
	mu   sync.Mutex
	raw  []byte
}

// Terminal starts a program in the workspace, on a terminal of some width.
func (w *Workspace) Terminal(t testing.TB, width int, program string, args ...string) *Terminal {
	keys, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skipf("there are no pseudo-terminals: %v", err)
	}
	fd := int(keys.Fd())
	number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	w.must(errors.Join(err, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0), unix.IoctlSetWinsize(fd, unix.TIOCSWINSZ, &unix.Winsize{Row: 24, Col: uint16(width)})))
	screen, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	w.must(err)
	defer screen.Close()
	term := &Terminal{Cmd: w.Command(program, args...), keys: keys}
	term.Env = append(term.Env, "TERM=xterm", "NO_COLOR=")
	term.Stdin, term.Stdout, term.Stderr, term.SysProcAttr = screen, screen, screen, &syscall.SysProcAttr{Setsid: true, Setctty: true}
	w.must(term.Start())
	t.Cleanup(func() { _, _ = term.Process.Signal(syscall.SIGTERM), term.Wait() })
	go func() {
		defer keys.Close()
		for buffer := make([]byte, 4096); ; {
			n, err := keys.Read(buffer)
			term.mu.Lock()
			term.raw = append(term.raw, buffer[:n]...)
			if term.mu.Unlock(); err != nil {
				return
			}
		}
	}()
	return term
}

// Type presses keys.
func (t *Terminal) Type(keys string) { _, _ = t.keys.WriteString(keys) }

// Screen returns the lines that have not been erased, with their colours.
func (t *Terminal) Screen() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	var lines []string
	for line := range strings.Lines(strings.ReplaceAll(string(t.raw), "\r\n", "\n")) {
		if at := erasure.FindStringSubmatchIndex(line); at != nil {
			up, _ := strconv.Atoi(line[at[2]:at[3]])
			lines, line = lines[:max(len(lines)-up, 0)], line[at[1]:]
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "")
}

var erasure = regexp.MustCompile("\r\x1b\\[(\\d+)A\x1b\\[J")

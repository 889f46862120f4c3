//go:build unix

package progress

import (
	"cmp"
	"os"

	"golang.org/x/sys/unix"
)

// size returns zeros for a file that is no terminal.
func size(f *os.File) (width, height int) {
	s, err := unix.IoctlGetWinsize(int(f.Fd()), unix.TIOCGWINSZ)
	if err != nil {
		return 0, 0
	}
	return cmp.Or(int(s.Col), 80), cmp.Or(int(s.Row), 24)
}

//go:build unix

package cli

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
)

// become replaces this process by a command, so that an editor's signals reach it.
func become(cmd *exec.Cmd) error {
	program, err := filepath.Abs(cmd.Path)
	if err = cmp.Or(cmd.Err, err); err != nil {
		return err
	}
	if err := os.Chdir(cmd.Dir); err != nil {
		return err
	}
	return fmt.Errorf("%s: %w", program, syscall.Exec(program, cmd.Args, cmd.Environ()))
}

// This is a double for coqc and rocq that takes no time, for measuring build tools with the compiler's time aside.
// It is installed under those names. It writes an object that changes with the source, and checks nothing.
// Any other request, and a trial without the prelude, goes to the real tool, whose directory is written in the file "real" beside it.
package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	if err := run(filepath.Base(os.Args[0]), os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(name string, args []string) error {
	if n := len(args); n > 0 && !slices.Contains(args, "-noinit") && strings.HasSuffix(args[n-1], ".v") && (name == "coqc" || slices.Contains([]string{"c", "compile"}, args[0])) {
		text, err := os.ReadFile(args[n-1])
		digest := sha256.Sum256(text)
		stem := strings.TrimSuffix(args[n-1], ".v")
		return errors.Join(err, os.WriteFile(stem+".vo", digest[:], 0o666), os.WriteFile(stem+".glob", nil, 0o666))
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	dir, err := os.ReadFile(filepath.Join(filepath.Dir(self), "real"))
	if err != nil {
		return err
	}
	cmd := exec.Command(filepath.Join(string(dir), name), args...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if err = cmd.Run(); cmd.ProcessState != nil && !cmd.ProcessState.Exited() {
		os.Exit(139) // as a shell reports the crash that the trial is after
	}
	return err
}

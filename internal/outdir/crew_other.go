//go:build !unix

package outdir

import (
	"errors"
	"os/exec"
)

// Without a shell there is no crew.
const handOver = ""

func (*Dir) hire(int, *exec.Cmd) (dismiss func() string, err error) {
	return func() string { return "" }, errors.ErrUnsupported
}

// Serve needs a shell.
func Serve(func(stamp string) (passed, last bool)) error { return errors.ErrUnsupported }

//go:build !unix

package cli

import "os/exec"

func become(cmd *exec.Cmd) error { return cmd.Run() }

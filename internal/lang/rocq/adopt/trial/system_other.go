//go:build !unix

package trial

import (
	"os/exec"
	"time"
)

func ownGroup(*exec.Cmd) (endAll func()) { return func() {} }

func accessed(string) time.Time { return time.Time{} }

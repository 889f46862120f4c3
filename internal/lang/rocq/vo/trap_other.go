//go:build !unix

package vo

import "os"

// isMemoryFault knows no such ending here, so the probe fails.
func isMemoryFault(*os.ProcessState) bool { return false }

// NoCoreDumps does nothing here.
func NoCoreDumps() (restore func()) { return func() {} }

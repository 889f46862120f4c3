//go:build !unix

package step

import (
	"os"
	"time"
)

func touch(path string) error {
	return os.Chtimes(path, time.Time{}, time.Now())
}

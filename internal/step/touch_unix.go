//go:build unix

package step

import "golang.org/x/sys/unix"

// touch dates a file by the file system's own clock, which may lag behind ours.
func touch(path string) error {
	return unix.Utimes(path, nil)
}

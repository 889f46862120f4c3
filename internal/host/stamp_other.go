//go:build !unix

package host

import "os"

// StampOf returns the stamp of the file at path without remembering it.
func StampOf(path string) Stamp {
	info, err := os.Stat(path)
	if err != nil {
		return Stamp{}
	}
	t := info.ModTime().UnixNano()
	return Stamp{Size: info.Size(), Modified: t, Changed: t, Mode: info.Mode()}
}

func open(path string) (*os.File, error) { return os.Open(path) }

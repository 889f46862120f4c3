//go:build !unix

package host

import (
	"os"
	"path/filepath"
)

// StampOf returns the stamp of the file at path without remembering it.
func StampOf(path string) Stamp {
	info, err := os.Stat(path)
	if err != nil {
		return Stamp{}
	}
	t := info.ModTime().UnixNano()
	return Stamp{Size: info.Size(), Modified: t, Changed: t, Mode: info.Mode()}
}

// StampsBelow calls use with a StampOf for paths relative to dir.
func StampsBelow(dir string, use func(stampOf func(path string) Stamp)) error {
	use(func(path string) Stamp { return StampOf(filepath.Join(dir, path)) })
	return nil
}

func open(path string) (*os.File, error) { return os.Open(path) }
